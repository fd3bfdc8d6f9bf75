//! Compiles programs against the library under test. It is apart from `mod.rs`, since the fuzzers do without `cc`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Cargo tells only build scripts the target, and `cc` needs it.
static HOST: LazyLock<String> =
    LazyLock::new(|| output_of(bare_rustc().args(["--print", "host-tuple"])).unwrap().trim().to_owned());

/// The folder of the linker that comes with Rust, if it does. The system's takes longer than most programs do to run,
/// and `install.sh` tries that one.
static LLD: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let libraries = output_of(bare_rustc().args(["--print", "target-libdir"])).unwrap();
    let folder = Path::new(libraries.trim()).with_file_name("bin/gcc-ld");
    (cfg!(target_os = "linux") && folder.join("ld.lld").exists()).then_some(folder)
});

/// The standard output of a command, or all that it printed if it failed.
pub fn output_of(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| format!("cannot start {command:?}: {error}"))?;
    let (stdout, stderr) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    if output.status.success() {
        Ok(stdout.into_owned())
    } else {
        Err(format!("{command:?}: {}\n{stdout}{stderr}", output.status))
    }
}

pub fn files_in(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| extensions.iter().any(|wanted| file.extension() == Some(wanted.as_ref())));
    files.sort();
    files
}

pub fn name_of(file: &Path) -> &str {
    file.file_stem().unwrap().to_str().unwrap()
}

/// The compiler run that made the rlib for this test left it here, with the archive. The copies one folder up are
/// refreshed only by `cargo build`, so they can be stale.
fn libraries() -> PathBuf {
    env::current_exe().unwrap().parent().unwrap().to_owned()
}

/// The command that makes `program` of a C or C++ source.
pub fn cc(source: &Path, headers: &Path, program: &Path) -> Command {
    let mut build = cc::Build::new();
    build.host(&HOST).target(&HOST).opt_level(1).debug(true).cargo_metadata(false);
    build.cpp(source.extension() == Some("cpp".as_ref()));
    let mut command = build.get_compiler().to_command();
    command.args(["-Wall", "-Wextra", "-Werror", "-pthread", "-I"]).arg(headers);
    command.arg(source).arg(libraries().join("libgecko.a")).arg("-o").arg(program);
    if let Some(folder) = &*LLD {
        command.arg("-fuse-ld=lld").arg("-B").arg(folder);
    }
    command
}

fn bare_rustc() -> Command {
    Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()))
}

/// The Rust compiler, told where the crate is.
pub fn rustc() -> Command {
    let mut command = bare_rustc();
    command.arg("--edition=2024").arg(format!("--extern=gecko={}", libraries().join("libgecko.rlib").display()));
    command.arg(format!("-Ldependency={}", libraries().display()));
    command
}
