//! Turns on threaded dispatch where the compiler optimises tail calls. See `exec/dispatch.rs`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if matches!(std::env::var("OPT_LEVEL").as_deref(), Ok("2" | "3")) {
        println!("cargo::rustc-cfg=threaded_dispatch");
    }
}
