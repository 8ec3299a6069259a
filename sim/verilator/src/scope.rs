//! Finds a block of a design by the path of its instance, such as `engine.mixer`.

use crate::Error;

/// Refuses a path that leads nowhere from module `top`, as Verilator would trace nothing.
pub(crate) fn check(verilog: &str, top: &str, path: &str) -> Result<(), Error> {
    let mut module = top;
    for name in path.split('.') {
        let blocks = instances(verilog, module);
        let found = blocks.iter().find(|&&(_, instance)| instance == name);
        (module, _) = *found.ok_or_else(|| Error::NoSuchScope {
            name: name.to_owned(),
            known: Vec::from_iter(blocks.iter().map(|&(_, instance)| instance)).join(", "),
        })?;
    }
    Ok(())
}

/// The module and the name of each instance in `module`.
fn instances<'a>(verilog: &'a str, module: &str) -> Vec<(&'a str, &'a str)> {
    let heading = |module: &str| format!("module {module}(");
    let (_, body) = verilog.split_once(&heading(module)).unwrap_or_default();
    let lines = body.lines().take_while(|line| !line.contains("endmodule"));
    let candidates = lines.filter_map(|line| line.trim().split_once('(')?.0.split_once(' '));
    candidates.filter(|&(module, _)| verilog.contains(&heading(module))).collect()
}
