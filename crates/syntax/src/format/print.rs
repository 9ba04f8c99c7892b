//! Indents the lines, and aligns the comments at their ends.

use unicode_width::UnicodeWidthStr;

use super::piece::{Gap, Piece};
use super::spacing::is_spaced;
use crate::token::{Bracket, Kind};

const INDENT: &str = "    ";

pub(super) fn print(pieces: &[Piece<'_>]) -> String {
    let mut printer = Printer::default();
    for piece in pieces {
        printer.add(piece);
    }
    render(&printer.lines)
}

#[derive(Default)]
struct Line<'a> {
    indent: usize,
    code: String,
    comment: Option<&'a str>,
}

#[derive(Default)]
struct Printer<'a> {
    lines: Vec<Line<'a>>,
    /// The lines from here on hold no code. They take the indentation of the code that follows.
    unindented: usize,
    previous: Option<&'a Piece<'a>>,
    group: Group,
    outer: Vec<Group>,
}

/// The file, or the inside of a pair of brackets.
#[derive(Default)]
struct Group {
    role: Role,
    /// The indentation of the elements: statements, arguments, fields or arms.
    indent: usize,
    /// The first token of the current element, and the indentation of its line.
    element: Option<(Kind, usize)>,
    /// The indentation of the line with the keyword whose body comes next.
    head: Option<usize>,
    /// Whether a `(` here starts parameters: after `fn` or `test`, and before the result or the condition.
    is_in_heading: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    #[default]
    Elements,
    Arguments,
    Parentheses,
}

impl<'a> Printer<'a> {
    fn add(&mut self, piece: &'a Piece<'a>) {
        if piece.gap == Gap::Blank {
            self.lines.push(Line::default());
        }
        if piece.starts_line() {
            self.lines.push(Line::default());
        }
        if piece.kind == Kind::Comment {
            self.line().comment = Some(piece.text);
            return;
        }
        if self.starts_element(piece) {
            self.group.element = None;
        }
        let in_arguments = self.group.role == Role::Arguments;
        if piece.starts_line() {
            self.indent(piece);
        } else if self.previous.is_some_and(|previous| is_spaced(previous, piece, in_arguments)) {
            self.line().code.push(' ');
        }
        self.line().code.push_str(piece.text);
        self.follow_structure(piece);
        self.previous = Some(piece);
    }

    fn line(&mut self) -> &mut Line<'a> {
        self.lines.last_mut().expect("the first piece starts a line")
    }

    fn starts_element(&self, piece: &Piece<'_>) -> bool {
        let first = self.group.element.map(|(first, _)| first);
        match piece.follows {
            Kind::Comma if matches!(first, Some(Kind::Assert | Kind::Unproven)) => {
                piece.kind != Kind::TextRun
            }
            Kind::Comma | Kind::Newline | Kind::Semicolon => true,
            // A closing brace can end a statement by itself.
            Kind::Close(Bracket::Curly) => !matches!(
                piece.kind,
                Kind::Else
                    | Kind::Where
                    | Kind::Guard
                    | Kind::Op(_)
                    | Kind::Dot
                    | Kind::As
                    | Kind::Open(_)
            ),
            _ => false,
        }
    }

    fn indent(&mut self, piece: &Piece<'_>) {
        let group = &self.group;
        let indent = match (group.element, piece.kind) {
            (None, _) | (_, Kind::Close(_)) => group.indent,
            _ if group.role == Role::Parentheses => group.indent,
            (Some((Kind::If, indent)), Kind::Else) => indent.max(group.indent),
            (Some((_, indent)), _) => group.indent.max(indent + 1),
        };
        for line in &mut self.lines[self.unindented..] {
            line.indent = indent;
        }
        self.unindented = self.lines.len();
        if matches!(piece.kind, Kind::Close(_)) {
            self.line().indent -= 1;
        }
    }

    fn follow_structure(&mut self, piece: &Piece<'_>) {
        let indent = self.line().indent;
        if self.group.element.is_none() && piece.kind != Kind::Open(Bracket::Curly) {
            self.group.head = None;
        }
        self.group.element.get_or_insert((piece.kind, indent));
        self.group.is_in_heading = match piece.kind {
            Kind::Fn | Kind::AnonymousFn | Kind::Test => true,
            Kind::Arrow | Kind::Where | Kind::Comma | Kind::Open(Bracket::Curly) => false,
            _ => self.group.is_in_heading && !piece.follows.ends_statement(),
        };
        match piece.kind {
            Kind::Open(bracket) => {
                let head = self.group.head.take_if(|_| bracket == Bracket::Curly);
                let role = self.role(bracket, piece);
                let inner = Group { role, indent: head.unwrap_or(indent) + 1, ..Group::default() };
                self.outer.push(std::mem::replace(&mut self.group, inner));
            }
            Kind::Close(_) => self.group = self.outer.pop().unwrap_or_default(),
            kind if kind.heads_body() => self.group.head = Some(indent),
            _ => {}
        }
    }

    fn role(&self, bracket: Bracket, opener: &Piece<'_>) -> Role {
        match bracket {
            Bracket::Round if self.group.is_in_heading => Role::Elements,
            Bracket::Round if opener.follows_operand() => Role::Arguments,
            Bracket::Round => Role::Parentheses,
            _ => Role::Elements,
        }
    }
}

fn render(lines: &[Line<'_>]) -> String {
    let has_both = |line: &Line<'_>| line.comment.is_some() && !line.code.is_empty();
    let mut text = String::new();
    for run in lines.chunk_by(|a, b| has_both(a) && has_both(b) && a.indent == b.indent) {
        let widest = run.iter().map(|line| line.code.width()).max().unwrap_or(0);
        for line in run {
            if line.comment.is_some() || !line.code.is_empty() {
                text.extend(std::iter::repeat_n(INDENT, line.indent));
            }
            text += &line.code;
            if has_both(line) {
                text.extend(std::iter::repeat_n(' ', widest - line.code.width() + 1));
            }
            text += line.comment.unwrap_or_default();
            text.push('\n');
        }
    }
    text
}
