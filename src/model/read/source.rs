//! The text that a document came from.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use itertools::Itertools;

use crate::syntax::{Diagnostic, Span};
use crate::{Error, Input};

type Listener = dyn Fn(&Path) + Send + Sync + RefUnwindSafe;

/// Who is told of each file that a source is about to open.
#[derive(Clone, Default)]
pub(crate) struct OnOpen(Option<Arc<Listener>>);

impl OnOpen {
    pub(crate) fn new(tell: impl Fn(&Path) + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self(Some(Arc::new(tell)))
    }
}

impl std::fmt::Debug for OnOpen {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("OnOpen").finish_non_exhaustive()
    }
}

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    pub(super) note: Option<String>,
    folder: PathBuf,
    line_starts: Vec<usize>,
    opened: std::sync::Mutex<Vec<PathBuf>>,
    pub(super) on_open: OnOpen,
}

impl Source {
    pub(crate) fn read(input: Input) -> Result<Self, Error> {
        const LARGEST: usize = 64 << 20;
        let (name, folder) = (input.name.clone(), input.folder.clone());
        if input.bytes.len() > LARGEST {
            return Err(Error::in_file(
                &name,
                format!("it is larger than the limit of {} MiB", LARGEST >> 20),
            ));
        }
        let text = input.into_text()?;
        let line_starts = [0]
            .into_iter()
            .chain(text.content.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Ok(Self {
            name,
            text: text.content,
            note: text.note,
            folder,
            line_starts,
            opened: std::sync::Mutex::default(),
            on_open: OnOpen::default(),
        })
    }

    /// Counted from 1.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.line_starts
            .partition_point(|start| *start <= span.start)
    }

    /// The name and the line, as a note starts.
    pub(super) fn place(&self, span: Span) -> String {
        format!("{}:{}", self.name, self.line(span))
    }

    /// Reads a file that the source names, from the source's own folder.
    pub(super) fn open(&self, path: &str) -> Result<Input, Error> {
        let path = self.folder.join(path.replace('\\', "/"));
        self.on_open.0.iter().for_each(|tell| tell(&path));
        // A device or a pipe could keep the reader waiting for ever.
        if path.exists() && !path.is_file() {
            return Err(Error::in_file(
                &path.display().to_string(),
                "it is not a plain file",
            ));
        }
        self.opened
            .lock()
            .into_iter()
            .for_each(|mut opened| opened.push(path.clone()));
        Input::open(path)
    }

    pub(crate) fn opened(&self) -> Vec<PathBuf> {
        self.opened
            .lock()
            .map(|opened| opened.clone())
            .unwrap_or_default()
    }

    pub(crate) fn errors(&self, errors: &[Diagnostic]) -> Error {
        let shown = errors.iter().map(|error| self.show(error)).join("\n\n");
        Error::Source(shown.strip_prefix("error: ").unwrap_or(&shown).to_owned())
    }

    fn show(&self, error: &Diagnostic) -> String {
        const MOST_AROUND: usize = 300;
        let line = self.line(error.span);
        let (line_start, at) = (self.line_starts[line - 1], error.span.start);
        let line_end = self
            .line_starts
            .get(line)
            .map_or(self.text.len(), |next| next - 1);
        let boundary = |near: usize| {
            (near..=line_end)
                .find(|at| self.text.is_char_boundary(*at))
                .unwrap_or(line_end)
        };
        let (start, end) = (
            boundary(line_start.max(at.saturating_sub(MOST_AROUND))),
            boundary(at + MOST_AROUND),
        );
        let marked = at - start..error.span.end.min(end) - start;
        let snippet = Snippet::source(&self.text[start..end])
            .path(&self.name)
            .line_start(line);
        let mut group = Level::ERROR
            .primary_title(&error.message)
            .element(snippet.annotation(AnnotationKind::Primary.span(marked)));
        if let Some(help) = &error.help {
            group = group.element(Level::HELP.message(help));
        }
        Renderer::plain().render(&[group])
    }
}
