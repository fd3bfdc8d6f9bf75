//! Gives the shared library the versioned name that programs record when they link with it, and selects the stress build.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Not a feature, which dependent crates could see and turn on. `src/support/stress.rs` says what it does.
    println!("cargo::rerun-if-env-changed=GECKO_STRESS");
    println!("cargo::rustc-check-cfg=cfg(stress)");
    // The macro compiles some of the sources too, and sets this.
    println!("cargo::rustc-check-cfg=cfg(in_macro)");
    if env::var_os("GECKO_STRESS").is_some_and(|value| value == "1") {
        println!("cargo::rustc-cfg=stress");
    }
    // Cargo hands these arguments on to the shared libraries of dependent crates, which must keep their own names.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_none() {
        return;
    }
    let major = env!("CARGO_PKG_VERSION_MAJOR");
    if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libgecko.{major}.dylib");
    } else if env::var_os("CARGO_CFG_UNIX").is_some() {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libgecko.so.{major}");
    }
}
