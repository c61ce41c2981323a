//! Results to standard output; notes, errors and progress to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

static PIPE_BROKE: AtomicBool = AtomicBool::new(false);

pub fn say(kind: &str, message: &dyn Display) {
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

/// On a terminal, unless `NO_COLOR` says otherwise.
pub fn wants_colour() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

pub fn clear() {
    if io::stdout().is_terminal() {
        // A failure shows when the report is written.
        let _ = print(|out| out.write_all(b"\x1b[2J\x1b[H"));
    }
}

pub fn notes(notes: &[String]) {
    notes.iter().for_each(|note| say("note", note));
}

/// Writes a result. A reader that has seen enough and closes the pipe is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            PIPE_BROKE.store(true, Ordering::Relaxed);
            Ok(())
        }
        other => other,
    }
}

/// Whether the reader of standard output has gone. Unix tells without a write.
pub fn is_closed() -> bool {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let out = io::stdout();
        let mut asked = [PollFd::new(&out, PollFlags::OUT)];
        if poll(&mut asked, Some(&Timespec::default())).is_ok()
            && asked[0]
                .revents()
                .intersects(PollFlags::ERR | PollFlags::HUP)
        {
            return true;
        }
    }
    PIPE_BROKE.load(Ordering::Relaxed)
}

/// A progress bar that appears on a terminal once the work has proved slow, and goes when dropped.
pub struct Bar {
    /// `None` where standard error is no terminal.
    started: Option<Instant>,
    bar: OnceLock<ProgressBar>,
}

impl Bar {
    pub fn start() -> Self {
        Self {
            started: io::stderr().is_terminal().then(Instant::now),
            bar: OnceLock::new(),
        }
    }
}

impl viager::Progress for Bar {
    fn report(&self, stage: &'static str, done: usize, total: usize) {
        if self
            .started
            .is_some_and(|started| started.elapsed() > Duration::from_millis(700))
        {
            let bar = self.bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{msg} {bar:30} {percent}%");
                ProgressBar::new(1)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            bar.set_message(stage);
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar
            .get()
            .into_iter()
            .for_each(ProgressBar::finish_and_clear);
    }
}
