//! The sixteen states of IEEE 1149.1's test access port.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scan {
    Data,
    Instruction,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tap {
    Reset,
    Idle,
    Select(Scan),
    Capture(Scan),
    Shift(Scan),
    Exit1(Scan),
    Pause(Scan),
    Exit2(Scan),
    Update(Scan),
}

impl Tap {
    /// The state after a rising edge of TCK.
    pub fn next(self, tms: bool) -> Self {
        let (low, high) = match self {
            Self::Reset => (Self::Idle, Self::Reset),
            Self::Idle | Self::Update(_) => (Self::Idle, Self::Select(Scan::Data)),
            Self::Select(scan @ Scan::Data) => {
                (Self::Capture(scan), Self::Select(Scan::Instruction))
            }
            Self::Select(scan) => (Self::Capture(scan), Self::Reset),
            Self::Capture(scan) | Self::Shift(scan) => (Self::Shift(scan), Self::Exit1(scan)),
            Self::Exit1(scan) => (Self::Pause(scan), Self::Update(scan)),
            Self::Pause(scan) => (Self::Pause(scan), Self::Exit2(scan)),
            Self::Exit2(scan) => (Self::Shift(scan), Self::Update(scan)),
        };
        if tms { high } else { low }
    }
}
