//! Programs outside the checkout, built against an installation, the tarball, and FetchContent.

use crate::support::{library_directory, root, run};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PROGRAMS: [&str; 4] = ["c", "cpp", "fortran", "fortran77"];

/// A directory outside the checkout that holds the consumer's sources. It stays after a failure.
struct Outside(PathBuf);

impl Outside {
    fn new(name: &str) -> Self {
        let outside =
            Self(env::temp_dir().join(format!("stickslip-{name}-{}", std::process::id())));
        fs::create_dir(&outside.0).expect("a temporary directory");
        outside.shell("cp -R \"$CHECKOUT/tests/consumer\" .");
        outside
    }

    /// `$BUILT` holds the libraries that cargo built with these tests, so make need not build them.
    #[track_caller]
    fn shell(&self, script: &str) -> String {
        let library = fs::canonicalize(library_directory().join("libstickslip.so")).unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-euc", script]).current_dir(&self.0);
        shell
            .env("CHECKOUT", root())
            .env("BUILT", library.parent().unwrap());
        shell.env("VERSION", env!("CARGO_PKG_VERSION"));
        shell.env("TARGET", format!("{}-linux-gnu", env::consts::ARCH));
        for inherited in [
            "ZIG",
            "LD_LIBRARY_PATH",
            "MAKEFLAGS",
            "MAKELEVEL",
            "DESTDIR",
            "LIBDIR",
        ] {
            shell.env_remove(inherited);
        }
        run(&mut shell).stdout
    }

    /// Runs each program, linked both ways.
    #[track_caller]
    fn check_programs(&self, directory: &str) {
        for name in PROGRAMS {
            for (linkage, needs_library) in [("shared", true), ("static", false)] {
                let path = self.0.join(format!("{directory}/{name}_{linkage}"));
                let output = run(Command::new(&path).env_remove("LD_LIBRARY_PATH"));
                output.assert_close("forces", &[2.0, 1.0], 1e-5);
                assert_eq!(
                    dynamic_section(&path).contains("[libstickslip.so."),
                    needs_library
                );
            }
        }
        let output = run(&mut Command::new(
            self.0.join(directory).join("no_underscore"),
        ));
        output.assert_close("forces", &[2.0, 1.0], 1e-5);
    }

    #[track_caller]
    fn check_pkg_config(&self, libdir: &str) {
        self.shell(&format!(
            "PKG_CONFIG_LIBDIR=$PWD/{libdir}/pkgconfig sh consumer/build.sh by-pkg-config"
        ));
        self.check_programs("by-pkg-config");
    }

    #[track_caller]
    fn check_cmake(&self, options: &str) {
        self.shell(&format!(
            "cmake -S consumer -B by-cmake {options}; cmake --build by-cmake"
        ));
        self.check_programs("by-cmake");
    }
}

impl Drop for Outside {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            fs::remove_dir_all(&self.0).expect("the temporary directory");
        }
    }
}

fn dynamic_section(program: &Path) -> String {
    run(Command::new("readelf").arg("-d").arg(program)).stdout
}

/// Staged as a packager does it: nothing may remember DESTDIR.
#[test]
fn installation() {
    let outside = Outside::new("install");
    outside.shell(
        r#"make -C "$CHECKOUT" install BUILT="$BUILT" DESTDIR=$PWD/stage PREFIX=$PWD/opt \
               LIBDIR=$PWD/opt/lib/other
           test ! -e opt
           mv stage$PWD/opt opt
           rm -r stage
           test -f opt/lib/other/libstickslip.so.$VERSION
           test $(PKG_CONFIG_LIBDIR=opt/lib/other/pkgconfig pkg-config --modversion stickslip) = $VERSION"#,
    );
    // Above all not sqrt, which would replace the host's.
    let globals = outside.shell("nm -g --defined-only -j opt/lib/other/libstickslip.a | grep -v :");
    assert!(
        globals
            .split_whitespace()
            .all(|name| name.to_lowercase().starts_with("stickslip_"))
    );
    outside.check_pkg_config("opt/lib/other");
    outside.check_cmake("-Dstickslip_DIR=$PWD/opt/lib/other/cmake/stickslip");
}

#[test]
fn tarball() {
    let outside = Outside::new("dist");
    outside.shell(
        r#"make -C "$CHECKOUT" dist BUILT="$BUILT" DIST_DIR=$PWD
           mkdir unpacked
           tar -xzf stickslip-$VERSION-*.tar.gz -C unpacked --strip-components=1"#,
    );
    let notices =
        outside.shell("grep -E '^(faer|sprs|LLVM.s|----) ' unpacked/share/doc/stickslip/THIRD-*");
    for part in ["faer v", "sprs v", "COPYING.EIGEN.MPL2", "libunwind"] {
        assert!(notices.contains(part), "{part}");
    }
    outside.check_pkg_config("unpacked/lib");
    outside.check_cmake("-DCMAKE_PREFIX_PATH=$PWD/unpacked");

    // An archive has no versions to check, so it is linked against the old glibc's symbols.
    outside.shell(
        r#""$CHECKOUT/tests/consumer/check-versions.sh" unpacked/lib/libstickslip.so
           "$CHECKOUT/build/venv/bin/python" -m ziglang cc -target $TARGET.2.17 -O2 -o old \
               -Wl,--no-gc-sections -Iunpacked/include consumer/main.c unpacked/lib/libstickslip.a -lunwind
           ./old"#,
    );
    // The tarball's library has the exports of cargo's, and gives its answers.
    outside.shell(
        r#"cc -O2 -Iunpacked/include "$CHECKOUT"/c_examples/from_model.c "$CHECKOUT"/c_examples/fem/*.c \
               -Lunpacked/lib -lstickslip -lm -o brick
           nm -Dj --defined-only unpacked/lib/libstickslip.so >exports
           nm -Dj --defined-only "$BUILT/libstickslip.so" | cmp - exports
           LD_LIBRARY_PATH=unpacked/lib ./brick >answer
           ln -s "$BUILT/libstickslip.so" libstickslip.so.${VERSION%%.*}
           LD_LIBRARY_PATH=. ./brick | cmp - answer"#,
    );
}

/// The tarball's library brings its own unwinder, without which a panic would abort the host.
#[test]
fn portable_library_catches_a_panic() {
    Outside::new("panic").shell(
        r#"make -C "$CHECKOUT" build/venv/ready
           export ZIG="$CHECKOUT/build/venv/bin/python -m ziglang"
           rustc -O --edition 2024 --crate-name stickslip --crate-type cdylib,staticlib consumer/panic.rs
           "$CHECKOUT/packaging/seal-archive.sh" . sealed.a
           "$CHECKOUT/packaging/link-portable.sh" sealed.a $TARGET libportable.so libportable.so
           "$CHECKOUT/tests/consumer/check-versions.sh" libportable.so
           echo '_Bool stickslip_catch_panic_(void);
                 int main(void) { return !stickslip_catch_panic_(); }' | cc -xc - -L. -lportable
           LD_LIBRARY_PATH=. ./a.out"#,
    );
}

/// Asks a package of version 1.2.3 for each of these.
#[test]
fn cmake_versions() {
    let outside = Outside::new("versions");
    outside.shell(
        r#"sed s/@VERSION@/1.2.3/ "$CHECKOUT/packaging/stickslip-config-version.cmake.in" \
               >stickslip-config-version.cmake
           touch stickslip-config.cmake"#,
    );
    let accepted = ["", "1", "1.2.3 EXACT", "1...1.2.3", "1...<1.3", "0.1...<2"];
    let refused = [
        "0.1",
        "1.3",
        "1.2 EXACT",
        "1...1.2",
        "1...<1.2.3",
        "1.3...2",
    ];
    for (requests, found) in [(accepted, 1), (refused, 0)] {
        for request in requests {
            let printed = outside.shell(&format!(
                "echo 'find_package(stickslip {request} QUIET CONFIG PATHS . NO_DEFAULT_PATH)
                       message(STATUS ${{stickslip_FOUND}})' >find.cmake
                 cmake -P find.cmake"
            ));
            assert_eq!(printed, format!("-- {found}\n"), "{request}");
        }
    }
}

/// To save minutes, cargo is handed the dependencies that are already built, and does not optimise
/// this crate. The repository is made from the working tree, so that it has what is not committed.
#[test]
fn fetch_content() {
    let outside = Outside::new("fetch");
    outside.shell(
        r#"mkdir -p repository .cargo cargo/release
           tar -c -C "$CHECKOUT" --exclude=target --exclude=./build --exclude=.git . |
               tar -x -C repository --no-same-owner
           git -C repository init -q
           git -C repository add .
           git -C repository -c user.name=test -c user.email=test@example.org commit -qm snapshot
           git -C repository tag snapshot
           tar -c -C "$BUILT/.." --format=posix --exclude='*stickslip*' --exclude='suite-*' \
               deps build .fingerprint | tar -x -C cargo/release
           printf '[profile.release.package.stickslip]\nopt-level = 0\n' >.cargo/config.toml"#,
    );
    outside
        .check_cmake("-DREPOSITORY=file://$PWD/repository -DSTICKSLIP_CARGO_TARGET_DIR=$PWD/cargo");
    // That was a plain `cargo build --release`, whose directory must serve the loader too.
    outside.shell(
        "cc -Irepository/include consumer/main.c -Lcargo/release -lstickslip -o plain
         LD_LIBRARY_PATH=cargo/release ./plain",
    );
}
