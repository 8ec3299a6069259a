//! An editor on a screen in memory.

use ferrotone_audio::{AudioInfo, SampleFormat, Time, Writer};
use ferrotone_editor::Editor;
use ferrotone_song::{Project, Selection};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseEvent, MouseEventKind,
};

/// With the caret after them, these fill the 80 columns of waveform at 100 frames each.
pub const FRAMES: u64 = 7999;
/// The screen's column for frame zero.
pub const LEFT: u16 = 15;

pub struct Rig {
    pub editor: Editor,
    /// The same project, as another program sees it.
    pub project: Project,
    pub terminal: Terminal<TestBackend>,
    pub folder: tempfile::TempDir,
}

impl Rig {
    /// Two tracks at 8 kHz: a rising ramp, and a square wave with a period of eight frames.
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, sample: fn(u64) -> i16| {
            let path = folder.path().join(name);
            let mut writer =
                Writer::create(&path, &AudioInfo::new(8000, 1, SampleFormat::I16)).unwrap();
            writer.write(&(0..FRAMES).map(sample).collect::<Vec<_>>()).unwrap();
            writer.finish().unwrap();
            path
        };
        let files = [
            write("ramp.wav", |at| at as i16 * 4 - 3000),
            write("square.wav", |at| if at % 8 < 4 { 32_000 } else { -32_000 }),
        ];
        let project = Project::create(folder.path().join("test.ferro"), None).unwrap();
        project.import(&files, None, Time::ZERO).unwrap();
        let editor = Editor::new(project.reopen().unwrap()).unwrap();
        let terminal = Terminal::new(TestBackend::new(LEFT + 80, 24)).unwrap();
        let mut rig = Self { editor, project, terminal, folder };
        rig.screen();
        rig
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        assert!(self.editor.handle(&event).is_continue());
        self.screen();
        self
    }

    pub fn press(&mut self, code: KeyCode, modifiers: KeyModifiers) -> &mut Self {
        self.send(Event::Key(KeyEvent::new(code, modifiers)))
    }

    /// Types `text`, in which `^x` is Ctrl+X.
    pub fn keys(&mut self, text: &str) -> &mut Self {
        let mut letters = text.chars();
        while let Some(letter) = letters.next() {
            match letter {
                '^' => self.press(KeyCode::Char(letters.next().unwrap()), KeyModifiers::CONTROL),
                '\n' => self.press(KeyCode::Enter, KeyModifiers::NONE),
                '↓' => self.press(KeyCode::Down, KeyModifiers::NONE),
                '→' => self.press(KeyCode::Right, KeyModifiers::NONE),
                _ => self.press(KeyCode::Char(letter), KeyModifiers::NONE),
            };
        }
        self
    }

    pub fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    pub fn screen(&mut self) -> String {
        let frame = self.terminal.draw(|frame| self.editor.draw(frame)).unwrap();
        let lines = frame.buffer.content.chunks(frame.area.width.max(1).into());
        lines.map(|line| line.iter().map(|cell| cell.symbol()).collect::<String>() + "\n").collect()
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "no `{text}` in\n{screen}");
        self
    }

    /// The samples of both tracks, as they are saved.
    pub fn saved(&self) -> [Vec<i16>; 2] {
        let song = self.project.song().unwrap();
        let stream = |track| self.project.stream(&song, &Selection::track(track)).unwrap();
        [0, 1].map(|track| stream(track).read_to_end().unwrap())
    }
}
