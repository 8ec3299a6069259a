//! `ferrotone devices`

use ferrotone::usb::Attached;
use serde_json::json;

use crate::console;
use crate::options::Options;

/// List the boards on USB, and their serial ports
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone devices")]
pub struct Args {}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut boards = ferrotone::usb::attached();
        let wanted = options.device_options();
        let selector = wanted.usb_selector();
        boards.retain(|attached| selector.matches(attached));
        let value = |attached: &Attached| {
            let Attached { board, product, serial, socket, port, .. } = attached;
            json!({
                "board": board.name, "recognised": attached.is_recognised(), "product": product,
                "serial": serial, "socket": socket, "port": port,
            })
        };
        let text = if boards.is_empty() {
            "No board is attached. --device model and --device sim need none.".into()
        } else {
            table(&boards)
        };
        console::report(options, &boards.iter().map(value).collect::<Vec<_>>(), text)
    }
}

fn table(boards: &[Attached]) -> String {
    let line = |[board, port, serial, socket, product]: [&str; 5]| {
        format!("{board:12} {port:14} {serial:10} {socket:8} {product}\n")
    };
    let row = |attached: &Attached| {
        let board =
            format!("{}{}", attached.board.name, if attached.is_recognised() { "" } else { "?" });
        let [port, serial, socket, product] =
            [&attached.port, &attached.serial, &attached.socket, &attached.product]
                .map(|text| text.as_deref().unwrap_or("-"));
        line([&board, port, serial, socket, product])
    };
    line(["BOARD", "PORT", "SERIAL", "SOCKET", "PRODUCT"])
        + &boards.iter().map(row).collect::<String>()
}
