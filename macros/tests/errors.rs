//! What must not compile, with the compiler's words. `TRYBUILD=overwrite` writes those afresh.

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("errors/*.rs");
}
