//! Decides where lines break, and which `;` and `,` there are.

use super::piece::{Gap, Piece};
use crate::token::{Bracket, Kind};

const BLOCK_END: Kind = Kind::Close(Bracket::Curly);

pub(super) fn settle<'a>(pieces: &[Piece<'a>]) -> Vec<Piece<'a>> {
    let mut settler = Settler::default();
    for piece in without_idle_semicolons(pieces) {
        settler.add(piece);
    }
    settler.pieces
}

/// A `;` stays only between two statements on one line, and in `[element; count]`.
fn without_idle_semicolons<'a>(pieces: &[Piece<'a>]) -> Vec<Piece<'a>> {
    let mut kept = Vec::with_capacity(pieces.len());
    let mut open = Vec::new();
    let mut dropped: Option<Piece<'_>> = None;
    for (index, mut piece) in pieces.iter().copied().enumerate() {
        if let Some(semicolon) = dropped.take() {
            piece.gap = piece.gap.max(semicolon.gap);
            if (piece.kind, piece.follows) == (Kind::Semicolon, Kind::Semicolon) {
                piece.follows = semicolon.follows;
            }
        }
        match piece.kind {
            Kind::Open(bracket) => open.push(bracket),
            Kind::Close(_) => drop(open.pop()),
            Kind::Semicolon
                if open.last() != Some(&Bracket::Square)
                    && is_idle(piece, pieces.get(index + 1)) =>
            {
                dropped = Some(piece);
                continue;
            }
            _ => {}
        }
        kept.push(piece);
    }
    kept
}

fn is_idle(semicolon: Piece<'_>, next: Option<&Piece<'_>>) -> bool {
    let ends_statement = |next: &Piece<'_>| {
        next.starts_line() || matches!(next.kind, Kind::Comment | Kind::Semicolon | BLOCK_END)
    };
    match semicolon.follows {
        Kind::Newline | Kind::Semicolon | Kind::Open(_) => true,
        // A line that ends in a comma goes on.
        Kind::Comma => false,
        _ => next.is_none_or(ends_statement),
    }
}

#[derive(Default)]
struct Settler<'a> {
    pieces: Vec<Piece<'a>>,
    groups: Vec<Group>,
    /// The index of the last piece that starts a line.
    line_start: usize,
    /// Whether the last token is a `}` that starts its line.
    after_tall_block: bool,
    /// Whether the next `{` is the body of a function, a branch or a loop.
    awaits_body: bool,
    /// Whether the item's `where` starts a line, so that a body's `{` may start one too.
    has_tall_heading: bool,
}

struct Group {
    opener: usize,
    has_comma: bool,
    awaited_body_before: bool,
}

impl<'a> Settler<'a> {
    fn add(&mut self, mut piece: Piece<'a>) {
        piece.gap = match piece.kind {
            Kind::Close(bracket) => self.close(bracket, piece.gap),
            _ => self.gap_before(piece),
        };
        let goes_on_with_head = match piece.kind {
            Kind::Open(Bracket::Curly) => self.awaits_body && !piece.starts_line(),
            kind => kind == Kind::Arrow,
        };
        // The grammar passes over a line end before these two.
        if goes_on_with_head && piece.follows == Kind::Newline {
            piece.follows = Kind::Close(Bracket::Round);
        }
        if piece.starts_line() {
            self.line_start = self.pieces.len();
        }
        if piece.starts_line() || piece.kind != Kind::Comment {
            self.after_tall_block = piece.kind == BLOCK_END && piece.starts_line();
        }
        if piece.kind == Kind::Where || (piece.kind.starts_item() && self.groups.is_empty()) {
            self.has_tall_heading = piece.kind == Kind::Where && piece.starts_line();
        }
        match (piece.kind, self.groups.last_mut()) {
            (Kind::Open(bracket), _) => self.open(bracket),
            (Kind::Comma, Some(group)) => group.has_comma = true,
            (Kind::Comment, _) => {}
            (kind, _) if kind.heads_body() => self.awaits_body = true,
            _ if piece.follows.ends_statement() => self.awaits_body = false,
            _ => {}
        }
        self.pieces.push(piece);
    }

    fn gap_before(&self, piece: Piece<'_>) -> Gap {
        let Some(previous) = self.pieces.last() else { return Gap::NewLine };
        let is_top_level = self.groups.is_empty();
        let at_least_a_line = piece.gap.max(Gap::NewLine);
        match (previous.kind, piece.kind) {
            (_, Kind::Comment) if !piece.starts_line() => Gap::SameLine,
            (Kind::Open(_) | Kind::Op(_) | Kind::Assign(_), _) => piece.gap.min(Gap::NewLine),
            (Kind::Close(_), Kind::Arrow) => Gap::SameLine,
            (BLOCK_END, Kind::Else) if self.after_tall_block => Gap::SameLine,
            (Kind::Else, Kind::If | Kind::Open(Bracket::Curly)) => Gap::SameLine,
            (BLOCK_END, Kind::Where) if self.after_tall_block => Gap::SameLine,
            (Kind::Where, _) | (_, Kind::Where) => piece.gap.min(Gap::NewLine),
            (_, Kind::Open(Bracket::Curly))
                if is_top_level && self.awaits_body && self.has_tall_heading =>
            {
                piece.gap.min(Gap::NewLine)
            }
            (before, Kind::Open(Bracket::Curly)) if self.awaits_body && ends_head(before) => {
                Gap::SameLine
            }
            (_, kind) if is_top_level && kind.starts_item() && self.after_tall_block => Gap::Blank,
            (_, Kind::Comment) if is_top_level && self.after_tall_block => Gap::Blank,
            (BLOCK_END | Kind::Semicolon, kind) if is_top_level && kind.starts_item() => {
                at_least_a_line
            }
            (BLOCK_END, kind) if self.after_tall_block && only_starts_statement(kind) => {
                at_least_a_line
            }
            _ => piece.gap,
        }
    }

    fn open(&mut self, bracket: Bracket) {
        let awaited_body_before =
            std::mem::take(&mut self.awaits_body) && bracket != Bracket::Curly;
        self.groups.push(Group {
            opener: self.pieces.len(),
            has_comma: false,
            awaited_body_before,
        });
    }

    /// Gives the gap before the closing bracket. A block of several lines has its braces apart
    /// from its contents, and so has a list that starts on a new line.
    fn close(&mut self, bracket: Bracket, written: Gap) -> Gap {
        let Some(group) = self.groups.pop() else { return written };
        self.awaits_body = group.awaited_body_before;
        let Some(first) = self.pieces.get_mut(group.opener + 1) else { return Gap::SameLine };
        let spans_lines = self.line_start > group.opener || written != Gap::SameLine;
        if bracket == Bracket::Curly && spans_lines && first.kind != Kind::Comment {
            first.gap = Gap::NewLine;
        }
        let starts_apart = first.starts_line() || first.kind == Kind::Comment;
        let is_tall =
            starts_apart || self.pieces.last().is_some_and(|last| last.kind == Kind::Comment);
        if !is_tall {
            self.pieces.pop_if(|last| last.kind == Kind::Comma && !last.starts_line());
            return Gap::SameLine;
        }
        if group.has_comma && bracket != Bracket::Curly {
            self.end_with_comma();
        }
        Gap::NewLine
    }

    fn end_with_comma(&mut self) {
        let Some(last) = self.pieces.iter().rposition(|piece| piece.kind != Kind::Comment) else {
            return;
        };
        let follows = self.pieces[last].kind;
        if follows != Kind::Comma {
            let comma = Piece { kind: Kind::Comma, text: ",", gap: Gap::SameLine, follows };
            self.pieces.insert(last + 1, comma);
        }
    }
}

/// Whether a `{` means the same on this token's line as on the next.
fn ends_head(kind: Kind) -> bool {
    kind.ends_operand() || matches!(kind, Kind::Through | Kind::TextRun)
}

/// Whether this token cannot go on with an expression that ends in a block.
fn only_starts_statement(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Name | Binding(_)
            | If
            | Match
            | While
            | For
            | Assert
            | Unproven
            | Return
            | Break
            | Continue
    )
}
