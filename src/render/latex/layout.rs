//! Breaking a long formula into lines.

use pretty::{Arena, Doc, DocAllocator, DocBuilder};

use super::width::width;

/// Fills lines of `room` hundredths of an em with the pieces. Later lines are indented by `hanging`.
pub(crate) fn fill<'a>(
    pieces: impl Iterator<Item = &'a str>,
    room: usize,
    hanging: usize,
) -> Vec<String> {
    let arena = Arena::<()>::new();
    // `pretty` would otherwise count the letters of the macros.
    let measured = |piece: &'a str| {
        DocBuilder(
            &arena,
            Doc::RenderLen(width(piece), arena.alloc(Doc::BorrowedText(piece))).into(),
        )
    };
    let document = arena
        .intersperse(pieces.map(measured), arena.softline())
        .nest(hanging as isize);
    document
        .pretty(room)
        .to_string()
        .lines()
        .map(|line| line.trim_start().to_owned())
        .collect()
}
