//! Lets the interpreter's handlers call each other where the compiler turns those calls into jumps.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(chained_handlers)");
    let setting = |name| std::env::var(name).unwrap_or_default();
    if matches!(&*setting("OPT_LEVEL"), "2" | "3" | "s" | "z")
        && matches!(&*setting("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64")
    {
        println!("cargo::rustc-cfg=chained_handlers");
    }
}
