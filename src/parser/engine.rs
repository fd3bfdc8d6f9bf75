//! The state machine that passes each token to a tier, and can pause between any two.
//!
//! All its state is in the [`Engine`], and none on the call stack, so a callback that never returns leaks nothing.

use std::ops::ControlFlow::{self, Break, Continue};

use super::actions::ActionTable;
use super::build::TreeBuilder;
use super::expected::Expected;
use super::forks::Forks;
use super::host::{Env, Recovery, Settings};
use super::input::{Source, Token, Window};
use super::probe::Probe;
use super::recogniser::{Batch, Recogniser, Taken};
use super::recovery::{Recoverer, Site};
use super::stack::Array;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::NoMemory;
use crate::support::stress::threshold;
use crate::tree::Node;

/// The most tokens to keep in case the graph starts again from a fork.
const LONGEST_REPLAY: usize = threshold(1 << 16, 2);

/// The end of a parse.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parsed {
    pub(crate) root: Node,
    /// 0 for one reading, 1 for several, 2 if some choices go together.
    pub(crate) ambiguity: u8,
}

/// Who has the stacks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// The recogniser. The array is as of the end of its last batch, where the stack had this ambiguity.
    Recognising {
        ambiguity: u8,
    },
    /// The list or the graph. If the window has kept all the tokens since they took over, the graph can start again from
    /// the array, with this ambiguity.
    Forked {
        restart: Option<u8>,
    },
    Recovering,
    /// The array holds the start symbol and the end of input.
    Accepted {
        ambiguity: u8,
    },
}

/// A parser for one grammar. It keeps its buffers and what it has learnt from one parse to the next.
pub(super) struct Engine {
    mode: Mode,
    pub(super) window: Window,
    array: Array,
    table: ActionTable,
    recogniser: Recogniser,
    builder: TreeBuilder,
    pub(super) forks: Forks,
    probe: Probe,
    recoverer: Recoverer,
    expected: Expected,
    /// What the table and the recogniser were filled for.
    settings: Settings,
}

impl Engine {
    pub(super) fn new() -> Result<Self, NoMemory> {
        Ok(Engine {
            mode: Mode::Recognising { ambiguity: 0 },
            window: Window::default(),
            array: Array::default(),
            table: ActionTable::new(Settings::DEFAULT.guarded)?,
            recogniser: Recogniser::new()?,
            builder: TreeBuilder::default(),
            forks: Forks::default(),
            probe: Probe::default(),
            recoverer: Recoverer::default(),
            expected: Expected::default(),
            settings: Settings::DEFAULT,
        })
    }

    /// Goes back to before the first token, whatever became of the last parse.
    pub(super) fn begin(&mut self, env: &Env) -> Result<(), NoMemory> {
        if !self.settings.has_same_actions(env.settings) {
            self.recogniser.forget()?;
            self.table = ActionTable::new(env.settings.guarded)?;
        }
        self.settings = *env.settings;
        let repairs = env.settings.recovery == Recovery::Repair;
        self.window.reset(if repairs { env.tables.grammar.terminals.len() } else { 0 })?;
        self.array.reset()?;
        self.forks.reset();
        self.probe.reset();
        self.recoverer.reset();
        self.expected.reset();
        self.resume_recognising(env, 0)
    }

    /// Whether the next token from the source can go straight to the recogniser.
    #[inline(always)]
    pub(super) fn is_ready(&self) -> bool {
        matches!(self.mode, Mode::Recognising { .. }) && self.window.len() == 0
    }

    /// Parses until the end of input, or until `source` pauses. After a result or a fault, only `begin` may follow.
    #[inline(always)]
    pub(super) fn run(&mut self, env: &Env, source: &mut impl Source) -> Result<Option<Parsed>, Fault> {
        loop {
            if self.is_ready() {
                loop {
                    let Some(token) = source.next(&mut self.window)? else { return Ok(None) };
                    if !self.try_shift(&token, source.is_text()) && !self.recognise(env)? {
                        break;
                    }
                }
            }
            if let Break(parsed) = self.run_slowly(env, source)? {
                return Ok(parsed);
            }
        }
    }

    /// Takes a token while the engine `is_ready`. If this returns false, `recognise` must follow. It calls no user code.
    #[inline(always)]
    pub(super) fn try_shift(&mut self, token: &Token, is_text: bool) -> bool {
        self.recogniser.try_shift(token, is_text)
    }

    /// Has the recogniser finish with its token. Returns whether the mode is still the same.
    #[inline(never)]
    pub(super) fn recognise(&mut self, env: &Env) -> Result<bool, Fault> {
        let taken = self.recogniser.go_on(env, &mut self.table, &self.array, self.recoverer.most_frames())?;
        if taken == Taken::Shifted && !self.recogniser.is_batch_due() {
            return Ok(true);
        }
        self.end_batch(env, taken)
    }

    /// Builds what is decided, and goes on as the last token requires. Returns whether the mode is still the same.
    #[inline(never)]
    fn end_batch(&mut self, env: &Env, taken: Taken) -> Result<bool, Fault> {
        let Mode::Recognising { ambiguity } = self.mode else { return Ok(false) };
        let ambiguity = ambiguity.max(self.build(env)?);
        match taken {
            Taken::Accepted => self.mode = Mode::Accepted { ambiguity },
            Taken::Shifted if !self.recogniser.is_fork_too_long() => {
                self.mode = Mode::Recognising { ambiguity };
                return Ok(true);
            }
            Taken::Shifted | Taken::Refused => {
                self.fork(env, ambiguity)?;
                self.recogniser.hand_over(taken, &mut self.window, &mut self.forks.guards().known)?;
            }
        }
        Ok(false)
    }

    /// Gives the builder the steps that the recogniser has decided, and returns the ambiguity that they bring.
    #[allow(unsafe_code)]
    fn build(&mut self, env: &Env) -> Result<u8, Fault> {
        self.expected.forget_stacks();
        let Engine { recogniser, builder, array, window, .. } = self;
        recogniser.with_batch(env, |Batch { script, ambiguity }| {
            // SAFETY: the recogniser began with this array, and all its earlier batches have been played on it.
            window.done += unsafe { builder.play(env, &script, array, window.position(0)) }?;
            let shifted = script.entries.iter().filter(|entry| script.paths[entry.path as usize].shifts());
            window.count(shifted.map(|entry| Terminal(entry.terminal.into())), 1);
            Ok(ambiguity)
        })
    }

    /// Goes on until the engine `is_ready` again, or has a result, or the source pauses.
    #[inline(never)]
    fn run_slowly(&mut self, env: &Env, source: &mut dyn Source) -> Result<ControlFlow<Option<Parsed>>, Fault> {
        while !self.is_ready() {
            match self.mode {
                Mode::Accepted { ambiguity } => {
                    // Only a merge function and the graph can give a node two parents.
                    let is_shared = env.settings.merging || self.forks.has_used_graph;
                    let root = self.builder.finish(env, &self.array.cells[1], is_shared)?;
                    return Ok(Break(Some(Parsed { root, ambiguity })));
                }
                Mode::Recovering => {
                    let (recoverer, mut site) = self.at_error(env);
                    if !recoverer.run(&mut site, source)? {
                        return Ok(Break(None));
                    }
                    self.after_token(env, None)?;
                }
                Mode::Recognising { .. } => {
                    self.rank_next(env);
                    if self.window.take().is_some_and(|token| !self.try_shift(&token, env.settings.is_text)) {
                        self.recognise(env)?;
                    }
                }
                Mode::Forked { .. } if !self.window.reach(self.window.next, source)? => return Ok(Break(None)),
                Mode::Forked { restart } => self.step_forked(env, restart)?,
            }
        }
        Ok(Continue(()))
    }

    /// Gives the window's next token the precedence that it has now that its turn has come, and returns it.
    fn rank_next(&mut self, env: &Env) -> Token {
        let mut token = self.window.get(self.window.next);
        if !token.is_ranked {
            token = Token { is_ranked: true, ..env.ranked(token) };
            self.window.set_next(token);
        }
        token
    }

    /// Has the list take over from the array, at the first token that the window has kept.
    fn fork(&mut self, env: &Env, ambiguity: u8) -> Result<(), NoMemory> {
        self.window.next = 0;
        self.mode = Mode::Forked { restart: Some(ambiguity) };
        self.forks.begin(env, &mut self.array, ambiguity)
    }

    /// Has the recogniser take over from the array, unless every token's stacks are to be shown.
    fn resume_recognising(&mut self, env: &Env, ambiguity: u8) -> Result<(), NoMemory> {
        self.window.release();
        if env.settings.watched {
            return self.fork(env, ambiguity);
        }
        self.mode = Mode::Recognising { ambiguity };
        self.expected.forget_stacks();
        self.recogniser.restart(env, &self.array)
    }

    /// Takes all the stacks over the next token.
    fn step_forked(&mut self, env: &Env, restart: Option<u8>) -> Result<(), Fault> {
        let restart = restart.filter(|_| self.window.next <= LONGEST_REPLAY);
        if restart.is_none() {
            self.window.release();
        }
        let token = self.rank_next(env);
        let links = self.forks.links.end();
        let (recoverer, mut site) = self.at_error(env);
        if recoverer.foresees_error(&mut site, &token)? {
            return self.begin_error(env, 0);
        }
        if !self.forks.step(env, &mut self.table, None, &token)? {
            // The graph can take over the list's stacks, but they share far less than its own would. So unless a guard
            // would be asked twice, it starts again from the fork.
            if let Some(ambiguity) = restart.filter(|_| !self.forks.guards().were_asked) {
                self.fork(env, ambiguity)?;
            }
            self.forks.use_graph();
            self.mode = Mode::Forked { restart: None };
            return Ok(());
        }
        if self.forks.outcome.shifted.is_empty() {
            return self.begin_error(env, self.forks.links.end() - links);
        }
        std::mem::swap(&mut self.forks.stacks, &mut self.forks.outcome.shifted);
        self.window.next += 1;
        self.after_token(env, restart)
    }

    fn at_error<'a>(&'a mut self, env: &'a Env) -> (&'a mut Recoverer, Site<'a>) {
        let Engine { recoverer, forks, table, window, probe, .. } = self;
        (recoverer, Site { env, forks, table, window, probe })
    }

    /// No stack has shifted the next token, after this many reductions.
    fn begin_error(&mut self, env: &Env, reductions: usize) -> Result<(), Fault> {
        self.forks.guards().known.clear();
        let (recoverer, mut site) = self.at_error(env);
        let is_error = recoverer.begin(&mut site, reductions)?;
        self.mode = if is_error { Mode::Recovering } else { Mode::Forked { restart: None } };
        Ok(())
    }

    /// Merges the stacks, and goes back to the array if one is left.
    fn after_token(&mut self, env: &Env, restart: Option<u8>) -> Result<(), Fault> {
        self.mode = Mode::Forked { restart };
        let Some(ambiguity) = self.forks.end_token(env, &mut self.array)? else { return Ok(()) };
        if env.tables.is_accepting(self.array.cells[self.array.top].word().state()) {
            self.mode = Mode::Accepted { ambiguity };
            return Ok(());
        }
        Ok(self.resume_recognising(env, ambiguity)?)
    }

    /// The terminals that can be shifted next. There are none while recovery is waiting for tokens.
    pub(super) fn expected(&mut self, env: &Env) -> Result<&[Terminal], Fault> {
        let Engine { expected, table, forks, .. } = self;
        match self.mode {
            Mode::Recognising { .. } => {
                expected.of_log(env, table, &mut forks.links, &mut self.array, &self.recogniser)
            }
            Mode::Forked { .. } => expected.of_stacks(env, table, &mut forks.links, &forks.stacks),
            Mode::Recovering | Mode::Accepted { .. } => Ok(&[]),
        }
    }
}
