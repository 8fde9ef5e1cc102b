//! Generates the C header, and gives the shared library its SONAME.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=packaging/cbindgen.toml");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // OUT_DIR is <profile>/build/<package>/out, and the libraries land in <profile>.
    let profile = out.ancestors().nth(3).ok_or("OUT_DIR is too shallow")?;

    // A test compares the first copy with include/stickslip.h; `make header` commits the second.
    let header = cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file("packaging/cbindgen.toml")?)
        .with_src("src/ffi/mod.rs")
        .generate()?;
    header.write_to_file(out.join("stickslip.h"));
    header.write_to_file(profile.join("stickslip.h"));

    if env::var("CARGO_CFG_TARGET_OS")? == "linux" {
        let soname = format!("libstickslip.so.{}", env::var("CARGO_PKG_VERSION_MAJOR")?);
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{soname}");
        link_to_library(&profile.join(&soname))?;
    }
    Ok(())
}

/// The loader looks for the SONAME, and cargo makes only the name that the linker looks for.
fn link_to_library(link: &Path) -> io::Result<()> {
    if fs::symlink_metadata(link).is_ok() {
        return Ok(());
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("libstickslip.so", link)?;
    Ok(())
}
