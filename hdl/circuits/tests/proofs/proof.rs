//! Runs SymbiYosys.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ferrotone_cache::Cache;

use crate::design::{Design, Fault};

pub enum Reach {
    /// By induction over this many cycles, and so for all time. The solver is z3.
    Induction(usize),
    /// The same by ABC, which takes a moment over a program's ROM where z3 takes minutes. It does
    /// not say which property has failed.
    QuickInduction(usize),
    /// For this many cycles from power-up. The solver is ABC, as z3 takes minutes on a datapath.
    Bounded(usize),
}

/// One run of SymbiYosys.
struct Task<'a> {
    name: &'static str,
    mode: &'static str,
    depth: usize,
    engine: &'static str,
    /// What the properties' `REACH(state)` stands for.
    reach: &'static str,
    design: &'a Design,
    verdict: &'static str,
    /// Without the lemmas of the induction, a fault must break the stated property itself.
    has_lemmas: bool,
}

// Without memories, z3 reduces each query to plain SAT, and is far faster.
const Z3: &str = "smtbmc --unroll --nomem --nopresat z3";
const Z3_AFRESH: &str = "smtbmc --unroll --nomem --nopresat z3 -- --noincr";
const ABC: &str = "abc bmc3";

pub struct Proof<'a> {
    /// The file of properties, without `.sv`.
    pub name: &'static str,
    pub design: &'a Design,
    /// The instance in the core that the properties are about.
    pub path: &'static str,
    /// Macros for the properties. `DUT` is always the instance's module.
    pub constants: Vec<(&'a str, String)>,
    /// Yosys commands to run on the flattened design.
    pub script: &'static str,
    pub reach: Reach,
    /// Cycles within which every cover, and the fault, must show.
    pub witness_depth: usize,
    pub fault: Fault,
}

impl Proof<'_> {
    /// The properties hold, each cover is reached, and the faulty circuit has a counterexample.
    pub fn check(&self) {
        self.holds();
        self.is_not_empty();
    }

    pub fn holds(&self) {
        let search = self.search("holds", self.design, "PASS");
        let folder = self.run(match self.reach {
            Reach::Induction(depth) => {
                Task { mode: "prove", depth, engine: Z3_AFRESH, has_lemmas: true, ..search }
            }
            Reach::QuickInduction(depth) => Task { depth, has_lemmas: true, ..search },
            Reach::Bounded(depth) => Task { depth, ..search },
        });
        // SymbiYosys has checked the first cycles, and has no engine for ABC's inductive step.
        if let Reach::QuickInduction(depth) = self.reach {
            let step = format!(
                "read_aiger proof/model/design_aiger.aig; fold; strash; orpos; ind -F {depth}"
            );
            let log = Command::new("yosys-abc").args(["-c", &step]).current_dir(&folder).output();
            let log = String::from_utf8(log.expect("Yosys is installed").stdout).unwrap();
            assert!(log.contains("Networks are equivalent"), "in {}:\n{log}", folder.display());
        }
    }

    /// Each cover is reached, and the faulty circuit has a counterexample.
    pub fn is_not_empty(&self) {
        let covers = self.search("covers", self.design, "FAIL");
        self.run(match self.reach {
            Reach::Induction(_) => Task { mode: "cover", engine: Z3, verdict: "PASS", ..covers },
            // ABC has no cover mode, but can refute the claim that a state is never reached.
            Reach::Bounded(_) | Reach::QuickInduction(_) => {
                Task { reach: "assert(!(state))", ..covers }
            }
        });
        self.run(self.search("broken", &self.design.with(&self.fault), "FAIL"));
    }

    /// A search for a counterexample from power-up.
    fn search<'a>(
        &self,
        name: &'static str,
        design: &'a Design,
        verdict: &'static str,
    ) -> Task<'a> {
        let depth = self.witness_depth;
        Task {
            name,
            mode: "bmc",
            depth,
            engine: ABC,
            reach: "",
            design,
            verdict,
            has_lemmas: false,
        }
    }

    /// Returns its folder.
    fn run(&self, task: Task) -> PathBuf {
        let Self { name, script, .. } = self;
        let Task { name: task, mode, depth, engine, reach, design, verdict, has_lemmas } = task;
        // One proof may be run on several designs at once.
        let test = std::thread::current().name().unwrap_or_default().replace("::", "-");
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("proofs").join(test).join(task);
        let module = design.module_at(self.path);
        let constants =
            self.constants.iter().map(|(name, value)| format!("`define {name} {value}\n"));
        let properties =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/proofs/{name}.sv"));
        let lemmas = if has_lemmas { "-DINDUCTION" } else { "" };
        let replay = if engine == ABC { "aigsmt none" } else { "" };
        let job = format!(
            "[options]\nmode {mode}\ndepth {depth}\ntimeout 900\nvcd off\n{replay}\n\n\
             [engines]\n{engine}\n\n\
             [script]\nread_verilog -formal design.v\nread_verilog -sv -formal {lemmas} constants.sv {name}.sv\n\
             prep -flatten -top properties\n{script}\nmemory_map\nopt -fast -purge\n\n\
             [files]\ndesign.v\nconstants.sv\n{name}.sv\n"
        );
        fs::create_dir_all(&folder).unwrap();
        for (file, text) in [
            ("design.v", design.text(module)),
            (
                "constants.sv",
                constants
                    .chain([format!("`define DUT {module}\n`define REACH(state) {reach}\n")])
                    .collect(),
            ),
            (&format!("{name}.sv"), with_inclusions(&properties)),
            ("proof.sby", job),
        ] {
            fs::write(folder.join(file), text).unwrap();
        }

        let mut sby = Command::new(tool("sby"));
        for (flag, program) in
            [("--yosys", "yosys"), ("--smtbmc", "yosys-smtbmc"), ("--witness", "yosys-witness")]
        {
            // SymbiYosys hands these to a shell.
            sby.arg(flag).arg(format!("\"{}\"", tool(program).display()));
        }
        let output =
            sby.args(["--abc", "yosys-abc", "-f", "proof.sby"]).current_dir(&folder).output();
        let log = output.expect("SymbiYosys is installed; run tests/install-tools").stdout;
        let log = String::from_utf8_lossy(&log);
        // Debian's ABC writes counterexamples that SymbiYosys cannot read, so take its own word.
        let outcome = if engine == ABC { "Status returned by engine: " } else { "DONE (" };
        assert!(log.contains(&format!("{outcome}{verdict}")), "in {}:\n{log}", folder.display());
        folder
    }
}

/// The text of a file of properties, with each `include` carried out.
fn with_inclusions(path: &Path) -> String {
    let line = |line: &str| match line.trim().strip_prefix("`include ") {
        Some(name) => with_inclusions(&path.with_file_name(name.trim_matches('"'))),
        None => format!("{line}\n"),
    };
    fs::read_to_string(path).unwrap().lines().map(line).collect()
}

/// YoWASP's build, where `tests/install-tools` puts it or on the path.
fn tool(name: &str) -> PathBuf {
    let name = format!("yowasp-{name}");
    let installed = Cache::from_environment().folder().join("yowasp/bin").join(&name);
    if installed.exists() { installed } else { name.into() }
}
