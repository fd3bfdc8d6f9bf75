//! What a check finds, as Rust programs see it, and as plain text.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use triomphe::Arc;

use crate::support::escape::{Quoted, Visible};
use crate::tables::{State, Tables};

/// The conflicts of a grammar and the warnings on it, from [`Grammar::check`](crate::Grammar::check). It displays as
/// plain text.
#[derive(Clone)]
pub struct Report {
    pub(super) tables: Arc<Tables>,
    pub(super) conflicts: Vec<Finding>,
    pub(super) warnings: Vec<Finding>,
    /// The states that have conflicts, ascending.
    pub(super) states: Vec<State>,
}

/// One conflict or warning.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(super) kind: FindingKind,
    pub(super) place: Option<Place>,
    pub(super) message: String,
    pub(super) notes: Vec<String>,
    pub(super) terminals: Vec<String>,
    pub(super) rules: Vec<Involved>,
    /// One sentence, or one for each action; and how many of their tokens come before the conflict.
    pub(super) examples: Vec<Example>,
    pub(super) prefix: usize,
    pub(super) trees: Vec<String>,
    pub(super) guards: Vec<i32>,
    pub(super) is_settled: bool,
}

/// The three kinds of conflict, and then those of warning. Each displays as its name in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// The example has two trees.
    Ambiguous,
    /// LR(1) tables have the conflict too, but no input with two trees was found.
    Lookahead,
    /// The conflict goes away with LR(1) tables.
    Slr,
    /// The example has only one tree, and precedence makes the parser refuse it.
    LostSentence,
    /// A terminal is in no rule.
    UnusedTerminal,
    /// A precedence resolves no conflict.
    UselessPrecedence,
    /// A pattern can never win.
    UselessPattern,
    /// A terminal is in a rule and has no pattern, though the grammar has patterns.
    MissingPattern,
    /// A rule is left-recursive behind symbols that can be empty.
    HiddenLeftRecursion,
    /// The grammar is too large for some part of the check.
    Incomplete,
    /// In edition 1, a token's level settles an ambiguity against a rule that has no level.
    RuleWithoutLevel,
    /// In edition 1, a translation picks a group that has no translation, and so loses a token with a pattern.
    DroppedText,
    /// In edition 1, a pattern has lazy repetition, which has no effect.
    LazyPattern,
    /// In edition 1, a terminal that fits can lose to a longer match that does not fit, or be swallowed by skipped text.
    HiddenToken,
    /// In edition 2, a literal and its own prefix both fit in the example, and only the prefix leads on to a sentence.
    NeedsSoft,
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) range: Range<usize>,
    pub(super) line: usize,
    pub(super) column: usize,
}

/// An item that takes part in a conflict.
#[derive(Clone, Debug)]
pub(super) struct Involved {
    pub(super) action: &'static str,
    pub(super) item: String,
    pub(super) place: Option<Place>,
}

#[derive(Clone, Debug)]
pub(super) struct Example {
    /// A text that the lexer takes, or else the names with spaces.
    pub(super) input: String,
    pub(super) is_text: bool,
    pub(super) tokens: Vec<String>,
}

impl Report {
    /// The conflicts that precedence leaves, one for each cause, in the order of the description.
    pub fn conflicts(&self) -> &[Finding] {
        &self.conflicts
    }

    /// The warnings, in the order of the description.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }
}

impl Finding {
    pub(super) fn new(kind: FindingKind, place: Option<Place>, message: String) -> Self {
        let (notes, terminals, rules, examples, trees, guards) = Default::default();
        Finding { kind, place, message, notes, terminals, rules, examples, prefix: 0, trees, guards, is_settled: false }
    }

    /// What kind of conflict or warning it is.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// Whether it is an ambiguity whose example `%prefer` settles, so that parsing the example gives one tree and no
    /// warning. Other inputs with the same conflict may still end in a tie.
    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// One line that says what was found.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Further lines for people: the rules with their places, the example, and its trees or continuations.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The bytes of the description that it is about, if the grammar came from one.
    pub fn range(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.range.clone())
    }

    /// The line and column at which that range starts, both from 1. Columns count characters.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|place| (place.line, place.column))
    }

    /// A whole input that shows it: a text if the grammar's patterns can spell one, and else the tokens with spaces.
    pub fn example(&self) -> Option<&str> {
        self.examples.first().map(|example| &example.input[..])
    }

    /// The names of the example's terminals.
    pub fn tokens(&self) -> &[String] {
        self.examples.first().map_or(&[], |example| &example.tokens)
    }
}

impl Display for FindingKind {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(match self {
            FindingKind::Ambiguous => "ambiguous",
            FindingKind::Lookahead => "lookahead",
            FindingKind::Slr => "slr",
            FindingKind::LostSentence => "lost-sentence",
            FindingKind::UnusedTerminal => "unused-terminal",
            FindingKind::UselessPrecedence => "useless-precedence",
            FindingKind::UselessPattern => "useless-pattern",
            FindingKind::MissingPattern => "missing-pattern",
            FindingKind::HiddenLeftRecursion => "hidden-left-recursion",
            FindingKind::Incomplete => "incomplete",
            FindingKind::RuleWithoutLevel => "rule-without-level",
            FindingKind::DroppedText => "dropped-text",
            FindingKind::LazyPattern => "lazy-pattern",
            FindingKind::HiddenToken => "hidden-token",
            FindingKind::NeedsSoft => "needs-soft",
        })
    }
}

impl Display for Involved {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{} `{}`", self.action, self.item)?;
        self.place.iter().try_for_each(|place| write!(out, " at {}:{}", place.line, place.column))
    }
}

impl Display for Example {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            _ if self.tokens.is_empty() => out.write_str("the empty input"),
            Example { is_text: true, input, .. } => Quoted(input).fmt(out),
            Example { input, .. } => write!(out, "`{input}`"),
        }
    }
}

/// Shows the place, the message and the kind on one line, and each note on another.
impl Display for Finding {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.place.iter().try_for_each(|place| write!(out, "{}:{}: ", place.line, place.column))?;
        write!(out, "{} [{}]", Visible(&self.message), self.kind)?;
        self.notes.iter().try_for_each(|note| write!(out, "\n  {}", Visible(note)))
    }
}

impl Display for Report {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.conflicts.iter().chain(&self.warnings).try_for_each(|finding| writeln!(out, "{finding}"))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Report");
        fields.field("conflicts", &self.conflicts).field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
