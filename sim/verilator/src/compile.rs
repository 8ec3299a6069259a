//! From Verilog to a shared library. The compiler is run directly, as Verilator's makefiles refuse
//! paths with spaces and would rebuild the runtime for every design.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use ferrotone_cache::CacheError;
use ferrotone_progress::Progress;

use crate::tools::{COMPILER, VERILATOR};
use crate::{BuildStep, Design, Error};

const SHIM: &str = include_str!("shim.cpp");
const SOURCE: &str = "design.v";
const COMPILER_FLAGS: &str = "-std=gnu++17 -fPIC -fvisibility=hidden -w -pthread -DVL_TIME_CONTEXT";

/// An optional part of Verilator: its switch, the macro that tells the shim, its runtime file.
struct Feature {
    switch: &'static str,
    define: &'static str,
    runtime: &'static str,
}

const VCD: Feature = Feature { switch: "--trace", define: "-DVCD", runtime: "verilated_vcd_c" };
const FST: Feature = Feature { switch: "--trace-fst", define: "-DFST", runtime: "verilated_fst_c" };
const COVERAGE: Feature =
    Feature { switch: "--coverage", define: "-DCOVERAGE", runtime: "verilated_cov" };

fn features(design: &Design) -> impl Iterator<Item = Feature> {
    let trace = design.trace.map(|file| if is_fst(file) { FST } else { VCD });
    trace.into_iter().chain(design.coverage.as_ref().map(|_| COVERAGE))
}

fn is_fst(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fst"))
}

fn common_arguments<'a>(design: &Design<'a>) -> Vec<&'a str> {
    // Rust-HDL leaves operands to Verilog's own width extension.
    let mut arguments = vec!["-Wno-WIDTH", "--no-timing", "--top-module", design.top, SOURCE];
    arguments.extend(&design.extra_arguments);
    arguments
}

pub(crate) fn lint(design: &Design) -> Result<(), Error> {
    let mut arguments = common_arguments(design);
    arguments.push("--lint-only");
    let inputs = [&crate::version()?, design.verilog, &arguments.join(" ")];
    design.cache.entry("lint", &inputs, |folder| {
        write(&folder.join(SOURCE), design.verilog)?;
        VERILATOR.run(folder, &arguments).map(drop)
    })?;
    Ok(())
}

pub(crate) fn shared_library(
    design: &Design,
    progress: &mut dyn Progress,
) -> Result<PathBuf, Error> {
    let mut arguments = common_arguments(design);
    arguments.extend("--cc --prefix Vdesign --Mdir cpp -O3".split(' '));
    // An FPGA's registers and block RAMs start at zero.
    arguments.extend("--x-assign 0 --x-initial 0".split(' '));
    arguments.extend(features(design).map(|feature| feature.switch));
    let level = if design.optimised { "-O2" } else { "-O1" };
    let name = libloading::library_filename("design");

    let inputs = [design.verilog, &arguments.join(" "), level, COMPILER_FLAGS, SHIM];
    let entry = design.cache.entry("verilator", &inputs, |folder| {
        BuildStep::Translating.begin(progress)?;
        write(&folder.join(SOURCE), design.verilog)?;
        VERILATOR.run(folder, &arguments)?;
        let cpp = folder.join("cpp");
        write_translation_unit(&cpp)?;

        let runtime = Runtime::find()?;
        let mut link = runtime.flags();
        link.extend([level, "-shared", "cpp/all.cpp", "-o"].map(OsString::from));
        link.push(name.clone());
        link.extend(features(design).map(|feature| feature.define.into()));
        let optional = features(design).map(|feature| feature.runtime);
        for part in ["verilated", "verilated_threads"].into_iter().chain(optional) {
            link.push(runtime.object(design, part, progress)?.into());
        }
        if design.trace.is_some_and(is_fst) {
            link.push("-lz".into());
        }
        BuildStep::Compiling.begin(progress)?;
        COMPILER.run(folder, link)?;
        Ok::<_, Error>(fs::remove_dir_all(&cpp).map_err(CacheError::at(&cpp))?)
    })?;
    Ok(entry.join(name))
}

/// Joins the generated files and the shim, so that Verilator's headers are parsed once.
fn write_translation_unit(folder: &Path) -> Result<(), CacheError> {
    let files = fs::read_dir(folder).map_err(CacheError::at(folder))?;
    let mut sources: Vec<_> = files
        .filter_map(|file| file.ok()?.file_name().into_string().ok())
        .filter(|name| name.ends_with(".cpp"))
        .collect();
    sources.sort();
    let includes: String = sources.iter().map(|name| format!("#include \"{name}\"\n")).collect();

    let header = folder.join("Vdesign.h");
    let header = fs::read_to_string(&header).map_err(CacheError::at(&header))?;
    let ports: String = header.lines().filter_map(port_entry).collect();
    write(&folder.join("all.cpp"), &format!("{includes}#define PORTS {ports}\n{SHIM}"))
}

/// Turns a declaration such as `VL_IN8(&rx__024data,7,0);` into an entry of the shim's table.
fn port_entry(line: &str) -> Option<String> {
    let (kind, fields) = line.trim().strip_prefix("VL_")?.strip_suffix(");")?.split_once("(&")?;
    // Ports of over 64 bits have a fourth field, and are left out.
    let [member, high, low] = fields.split(',').collect::<Vec<_>>()[..] else { return None };
    let name = member.trim_start_matches("__SYM__").replace("__024", "$").replace("___05F", "__");
    let input = kind.starts_with("IN");
    Some(format!("{{\"{name}\", &top.{member}, {high} - {low} + 1, {input}}},"))
}

struct Runtime {
    include: PathBuf,
    versions: String,
}

impl Runtime {
    fn find() -> Result<Self, Error> {
        let here = Path::new(".");
        let root = VERILATOR.run(here, ["--getenv", "VERILATOR_ROOT"])?;
        let versions = crate::version()? + &COMPILER.run(here, ["--version"])?;
        Ok(Self { include: Path::new(&root).join("include"), versions })
    }

    fn flags(&self) -> Vec<OsString> {
        let mut flags: Vec<_> = COMPILER_FLAGS.split(' ').map(OsString::from).collect();
        for folder in [self.include.clone(), self.include.join("vltstd")] {
            flags.extend(["-I".into(), folder.into()]);
        }
        flags
    }

    fn object(
        &self,
        design: &Design,
        part: &str,
        progress: &mut dyn Progress,
    ) -> Result<PathBuf, Error> {
        let inputs = [part, &self.versions, COMPILER_FLAGS];
        let entry = design.cache.entry("verilator-runtime", &inputs, |folder| {
            BuildStep::CompilingRuntime.begin(progress)?;
            let mut arguments = self.flags();
            arguments.extend(["-O1", "-o", "runtime.o", "-c"].map(OsString::from));
            arguments.push(self.include.join(part).with_extension("cpp").into());
            COMPILER.run(folder, arguments).map(drop)
        })?;
        Ok(entry.join("runtime.o"))
    }
}

fn write(path: &Path, text: &str) -> Result<(), CacheError> {
    fs::write(path, text).map_err(CacheError::at(path))
}
