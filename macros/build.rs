//! Sets up the files that this crate shares with `gecko`: with patterns, and with the types of a grammar.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(stress, in_macro)");
    println!(r#"cargo::rustc-check-cfg=cfg(feature, values("lexer"))"#);
    println!(r#"cargo::rustc-cfg=feature="lexer""#);
    println!("cargo::rustc-cfg=in_macro");
}
