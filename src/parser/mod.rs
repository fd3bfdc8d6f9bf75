//! The engine: a state machine that takes tokens, and can pause between any two.
//!
//! It is in one of three modes. With one stack (`single`) it runs on an array, and settles most forks by looking ahead
//! (`scout`). With several (`forks`) it keeps a `list` of stacks that share their cells, or, past the stack limit, a
//! `graph`. When all of them are stuck, it is in `recovery`.
//!
//! All its state is in the [`Engine`], so a callback that never returns leaks nothing.

mod cell;
mod doomed;
mod forks;
mod graph;
mod host;
mod input;
mod links;
mod list;
mod memo;
mod merge;
mod meter;
mod operators;
mod probe;
mod recovery;
mod report;
mod scout;
mod session;
mod single;
mod steps;
mod stuck;
#[cfg(feature = "lexer")]
mod text;
mod values;

pub(crate) use cell::Token;
pub use host::{Choice, Recovery};
pub(crate) use host::{Env, Host, Settings};
pub(crate) use input::{Source, Style, Window};
pub(crate) use meter::Meter;
pub use operators::{Operator, Operators};
pub(crate) use recovery::{CostTable, Costs};
pub(crate) use report::Report;
pub(crate) use session::{Owner, Session};

use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::{Grow, NoMemory};
use crate::support::stress::threshold;
use crate::support::text::Text;
use crate::tree::{Node, Walk};
use cell::{Array, Cell};
use input::Pushed;
use list::Stack;
use single::Stop;

/// The most tokens to keep in case the graph starts again from a fork.
const LONGEST_REPLAY: usize = threshold(1 << 16, 2);

/// The end of a parse.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parsed {
    pub(crate) root: Node,
    /// 0 for one reading, 1 for several, 2 if some choices go together.
    pub(crate) ambiguity: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Single,
    Forked,
    Skipping,
    Repairing,
}

/// Why tier 1 stopped.
enum Exit {
    Paused,
    /// With the cell of the start symbol.
    Accepted(Cell),
    /// The array is as it was at a fork or an error, and the tokens since are in the window.
    Forked,
}

/// A parser for one grammar. It keeps its buffers and what it has learnt from one parse to the next.
pub(crate) struct Engine {
    mode: Mode,
    /// Whether it has paused in tier 1, with the scout at home and no tokens waiting.
    is_plain: bool,
    steps: steps::Steps,
    window: Window,
    array: Array,
    /// The reduction that must follow tier 1's last shift, if any.
    due: steps::Due,
    /// The ambiguity of the stack in the array.
    ambiguity: u8,
    scout: scout::Scout,
    /// The stacks, when the array is not enough.
    stacks: Vec<Stack>,
    forks: forks::Forks,
    /// Where the array forked, while the window still has all the tokens since.
    fork_at: Option<usize>,
    skip: recovery::Skip,
    repair: recovery::Repair,
    report: Report,
    probe: probe::Probe,
    /// A probe for `expected` alone, so that asking changes nothing, and how much of which trip it has followed.
    curiosity: probe::Probe,
    followed: Option<(usize, usize)>,
    scratch: values::Scratch,
    walk: Walk,
    trace: Text,
    /// What `steps` and `scout` were filled for.
    settings: Settings,
}

impl Engine {
    pub(crate) fn new(settings: Settings) -> Result<Self, NoMemory> {
        Ok(Engine {
            mode: Mode::Single,
            is_plain: false,
            steps: steps::Steps::new(settings.guarded)?,
            window: Window::default(),
            array: Array::default(),
            due: steps::Due::default(),
            ambiguity: 0,
            scout: scout::Scout::new()?,
            stacks: Vec::new(),
            forks: forks::Forks::default(),
            fork_at: None,
            skip: recovery::Skip::default(),
            repair: recovery::Repair::default(),
            report: Report::default(),
            probe: probe::Probe::default(),
            curiosity: probe::Probe::default(),
            followed: None,
            scratch: values::Scratch::default(),
            walk: Walk::default(),
            trace: Text::default(),
            settings,
        })
    }

    /// Starts a parse, with a new tree, whatever became of the last one.
    pub(crate) fn begin(&mut self, env: &Env) -> Result<(), Fault> {
        let taught = |settings: &Settings| (settings.guarded, settings.merging, settings.stack_limit);
        if taught(&self.settings) != taught(env.settings) {
            let steps = steps::Steps::new(env.settings.guarded)?;
            self.scout.forget()?;
            self.steps = steps;
            self.settings = *env.settings;
        }
        env.store.open(env.tables.grammar.anode_names.pool(), env.settings.text.is_some(), env.settings.merging)?;
        let counted = if env.settings.recovery == Recovery::Repair { env.tables.grammar.terminals.len() } else { 0 };
        self.window.count_uses(counted)?;
        Ok(self.rewind(env.store.nil())?)
    }

    /// Numbers the contexts of merges from 1 again. Otherwise they count on from one parse to the next.
    fn restart_contexts(&mut self) {
        self.forks.restart_contexts();
    }

    /// Goes back to before the first token.
    fn rewind(&mut self, nil: Node) -> Result<(), NoMemory> {
        (self.mode, self.ambiguity, self.followed, self.window.read) = (Mode::Single, 0, None, 0);
        (self.is_plain, self.due) = Default::default();
        self.window.clear();
        self.scout.reset();
        self.forks.reset();
        self.probe.reset();
        self.curiosity.reset();
        self.skip.reset();
        self.repair.reset();
        self.array.reset(nil)
    }

    #[cfg(not(feature = "lexer"))]
    pub(crate) fn run_text(&mut self, _: &Env, _: &[u8]) -> Result<Parsed, Fault> {
        Err(Fault::NoLexer)
    }

    /// How many tokens this parse has read.
    pub(crate) fn tokens_read(&self) -> usize {
        self.window.read
    }

    /// Parses until the end of input, or until `source` pauses. After a result or a fault, only `begin` may follow.
    #[inline(always)]
    pub(crate) fn run(&mut self, env: &Env, source: &mut impl Source) -> Result<Option<Parsed>, Fault> {
        self.run_from(env, source, None)
    }

    /// Takes one token. It does what `run` does, in less code for the usual case, as it is entered for every token.
    #[inline(always)]
    fn push(&mut self, env: &Env, mut token: Pushed) -> Result<(), Fault> {
        #[inline(never)]
        fn rest(engine: &mut Engine, env: &Env, mut token: Pushed, stop: Option<Stop>) -> Result<(), Fault> {
            engine.run_from(env, &mut token, stop).map(drop)
        }
        if !self.is_plain {
            return rest(self, env, token, None);
        }
        let Some(token) = token.next(env.tables, &mut self.window)? else { return Ok(()) };
        match self.take_pushed(env, &token)? {
            steps::Kind::Shift => Ok(()),
            kind => rest(self, env, Pushed(None), Some((kind, token))),
        }
    }

    #[inline(always)]
    fn run_from(
        &mut self,
        env: &Env,
        source: &mut impl Source,
        mut stop: Option<Stop>,
    ) -> Result<Option<Parsed>, Fault> {
        self.is_plain = false;
        loop {
            let mut exit = Exit::Paused;
            if self.mode == Mode::Single && self.window.is_empty() && !env.settings.watched {
                exit = self.run_single(env, source, stop.take())?;
                if let Exit::Paused = exit {
                    self.is_plain = !self.scout.is_out();
                    return Ok(None);
                }
            }
            if let std::ops::ControlFlow::Break(parsed) = self.run_slowly(env, exit, source)? {
                return Ok(parsed);
            }
        }
    }

    /// Deals with the way that tier 1 stopped, and goes on until it can read from `source` again.
    #[inline(never)]
    fn run_slowly(
        &mut self,
        env: &Env,
        mut exit: Exit,
        source: &mut dyn Source,
    ) -> Result<std::ops::ControlFlow<Option<Parsed>>, Fault> {
        use std::ops::ControlFlow::{Break, Continue};
        env.meter.spend(0)?;
        loop {
            match std::mem::replace(&mut exit, Exit::Paused) {
                Exit::Accepted(start) => return Ok(Break(Some(self.accept(env, &start)?))),
                Exit::Forked => self.fork(env)?,
                Exit::Paused => {}
            }
            match self.mode {
                Mode::Single if env.settings.watched => exit = Exit::Forked,
                Mode::Single if self.window.is_empty() => return Ok(Continue(())),
                Mode::Single => exit = self.run_single(env, &mut input::Waiting(env), None)?,
                Mode::Forked => {
                    self.fork_at.take_if(|fork| self.window.next - *fork > LONGEST_REPLAY);
                    if self.fork_at.is_none() {
                        self.window.trim();
                    }
                    if !self.window.reach(self.window.next, env.tables, source)? {
                        return Ok(Break(None));
                    }
                    exit = self.step_forked(env)?;
                }
                Mode::Skipping | Mode::Repairing => match self.recover(env, source)? {
                    Some(next) => exit = next,
                    None => return Ok(Break(None)),
                },
            }
        }
    }

    /// Finishes the tree in the cell of the start symbol.
    fn accept(&mut self, env: &Env, start: &Cell) -> Result<Parsed, Fault> {
        let root = env.tree_of(start)?;
        env.store.join_lists(root, &mut self.walk, &mut self.scratch.children)?;
        // Only a merge function and the graph can give a node two parents.
        if env.settings.merging || self.forks.has_used_graph {
            env.store.number_twins(root, &mut self.walk, &mut self.scratch.twins)?;
        }
        env.store.close(root)?;
        Ok(Parsed { root, ambiguity: self.ambiguity })
    }

    fn fork(&mut self, env: &Env) -> Result<(), NoMemory> {
        self.window.trim();
        (self.mode, self.fork_at) = (Mode::Forked, Some(self.window.next));
        self.stacks.clear();
        self.stacks.try_push(Stack::new(self.forks.begin(env, &mut self.array)?, self.ambiguity))
    }

    /// Takes all the stacks over the next token, last stack first.
    fn step_forked(&mut self, env: &Env) -> Result<Exit, Fault> {
        let token = env.ranked(self.window.get(self.window.next));
        let links = self.forks.links.end();
        if self.array.is_wary && !self.may_shift(env, &token)? {
            return self.begin_error(env, links).map(|()| Exit::Paused);
        }
        if !self.forks.step(env, &mut self.steps, &self.stacks, &token)? {
            // The graph can take over the list's stacks, but they share far less than its own would. So if nobody can
            // tell, it starts again from the fork.
            if let Some(fork) = self.fork_at.take().filter(|_| !self.forks.has_asked()) {
                self.window.next = fork;
                self.fork(env)?;
            }
            (self.forks.forks_left, self.fork_at) = (None, None);
            return Ok(Exit::Paused);
        }
        let outcome = &mut self.forks.outcome;
        if !outcome.shifted.is_empty() {
            std::mem::swap(&mut self.stacks, &mut outcome.shifted);
            self.window.next += 1;
            self.array.undo.clear();
            return self.after_token(env);
        }
        self.begin_error(env, links).map(|()| Exit::Paused)
    }

    /// Merges the stacks, and goes back to the array if one is left.
    fn after_token(&mut self, env: &Env) -> Result<Exit, Fault> {
        self.mode = Mode::Forked;
        self.forks.merge(env, &mut self.stacks)?;
        self.forks.links.trim_ids();
        if env.settings.watched {
            self.trace.clear();
            self.forks.describe(env, &self.stacks, &mut self.trace);
            env.host.watch(&self.trace);
        }
        let first = self.stacks[0];
        let accepted = env.tables.automaton.symbol(self.forks.links.state(first.top)) == Terminal::END.into();
        if (self.stacks.len() > 1 || self.forks.links[first.top].tangled) && !accepted {
            self.forks.tidy(env, self.stacks.iter_mut().map(|stack| &mut stack.top))?;
            return Ok(Exit::Paused);
        }
        self.forks.end(env, first.top, &mut self.array)?;
        (self.mode, self.ambiguity) = (Mode::Single, first.ambiguity);
        Ok(if accepted { Exit::Accepted(self.array.cells[1]) } else { Exit::Paused })
    }
}
