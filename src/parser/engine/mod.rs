//! The state machine that passes each token to a tier, and can pause between any two.
//!
//! The [`Engine`] owns all the memory of a parse, and the call stack none, so a callback that never returns leaks nothing.

mod reading;

use super::actions::ActionTable;
use super::build::Output;
use super::forks::Forks;
use super::host::{Env, Host, Recovery, Settings};
use super::input::{Source, Token, Window};
use super::probe::{Probe, Prober};
use super::recogniser::{Recogniser, Taken};
use super::recovery::Recoverer;
use super::report::Report;
use super::single::{Single, Stop};
use super::site::{Branches, Site};
use super::text::take_guess_back;
use crate::error::Fault;
use crate::grammar::{Gap, Terminal};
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
    Single,
    /// The recogniser. The array is as it was at the fork, and the window has kept the tokens since.
    Recognising {
        /// How many answers guards had given before the fork.
        answers: usize,
        /// Whether it has had to forget what it knew during this fork.
        has_forgotten: bool,
    },
    /// The list or the graph. If the window has kept all the tokens since the fork, and no guard has been asked, the
    /// graph can start again from the array.
    Forked {
        can_restart: bool,
    },
    Recovering,
    /// The end of input has been taken. The first cell above the bottom holds the start symbol.
    Accepted,
}

/// For telling a program which tokens can come next. Asking must change nothing, not even the count of steps, so this
/// has a probe of its own.
#[derive(Default)]
struct Expected {
    probe: Probe,
    found: Vec<Terminal>,
}

/// A parser for one grammar. It keeps its buffers and what it has learnt from one parse to the next.
pub(crate) struct Engine {
    mode: Mode,
    pub(super) window: Window,
    /// That of the stack in the array.
    ambiguity: u8,
    single: Single,
    recogniser: Recogniser,
    pub(super) forks: Forks,
    probe: Probe,
    recoverer: Recoverer,
    report: Report,
    branches: Branches,
    expected: Expected,
    /// How many entries of the recogniser's log `outline_stacks` has been through, so that it follows each entry once.
    followed: usize,
    /// What the parse table and the recogniser were filled for.
    settings: Settings,
}

impl Engine {
    #[inline(always)]
    pub(super) fn new() -> Result<Self, NoMemory> {
        Ok(Engine {
            mode: Mode::Single,
            window: Window::default(),
            ambiguity: 0,
            single: Single::new()?,
            recogniser: Recogniser::new()?,
            forks: Forks::default(),
            probe: Probe::default(),
            recoverer: Recoverer::default(),
            report: Report::default(),
            branches: Branches::default(),
            expected: Expected::default(),
            followed: 0,
            settings: Settings::DEFAULT,
        })
    }

    /// Goes back to before the first token, whatever became of the last parse.
    #[inline(always)]
    pub(super) fn begin(&mut self, env: &Env) -> Result<(), NoMemory> {
        if !self.settings.has_same_actions(env.settings) {
            self.recogniser.forget()?;
            self.single.table = ActionTable::new(env.settings.guarded)?;
            self.settings = *env.settings;
        }
        let repairs = env.settings.recovery == Recovery::Repair;
        self.window.reset(if repairs { env.tables.grammar.terminals.len() } else { 0 })?;
        self.ambiguity = 0;
        self.single.builder.reset(env)?;
        self.single.guards.to_replay.clear();
        self.forks.reset(env);
        self.probe.reset();
        self.recoverer.reset();
        self.expected.probe.reset();
        self.resume_single(env)
    }

    /// Whether the next token can go straight from the source to tier 1.
    pub(super) fn is_ready(&self) -> bool {
        self.mode == Mode::Single && self.window.len() == 0
    }

    /// Parses until the end of input, or until `source` pauses. After a result or a fault, only `begin` may follow.
    #[inline(always)]
    pub(super) fn run(&mut self, env: &Env, source: &mut impl Source) -> Result<Option<Parsed>, Fault> {
        loop {
            if self.is_ready() {
                let Some(stop) = self.single.run(env, source, &mut self.window)? else { return Ok(None) };
                self.leave_single(env, stop)?;
            }
            let goes_on = match self.mode {
                Mode::Accepted => return self.accept(env).map(Some),
                Mode::Recognising { .. } => self.recognise(env, source)?,
                _ => self.step_slowly(env, source)?,
            };
            if !goes_on {
                return Ok(None);
            }
        }
    }

    /// As `run` with one token while the engine `is_ready`, if that is plain. If not, it changes nothing.
    #[inline(always)]
    pub(super) fn try_push(&mut self, env: &Env, token: Token) -> bool {
        let is_shifted = self.single.try_push(env, &self.window.place(token));
        if is_shifted {
            self.window.pass(token.terminal);
        }
        is_shifted
    }

    /// The same in a parse with actions, which can fail.
    #[inline(always)]
    pub(super) fn try_act(&mut self, env: &Env, token: Token, host: &impl Host) -> Option<Result<(), Fault>> {
        let acted = self.single.try_act(env, &self.window.place(token), host)?;
        Some(acted.map(|()| self.window.pass(token.terminal)))
    }

    /// Tier 1 has stopped at the window's next token.
    #[inline(always)]
    fn leave_single(&mut self, env: &Env, stop: Stop) -> Result<(), NoMemory> {
        match stop {
            Stop::Accepted => self.mode = Mode::Accepted,
            Stop::Fork => {
                self.mode = Mode::Recognising { answers: self.single.guards.given.len(), has_forgotten: false };
                self.followed = 0;
                self.recogniser.begin(&self.single.builder.array);
            }
            Stop::NeedsList if take_guess_back(env, &mut self.window) => self.read_again(env)?,
            Stop::NeedsList => self.hand_over(env)?,
        }
        Ok(())
    }

    /// Runs the recogniser until it has a winner or hands over. Returns false if the source paused first.
    #[inline(never)]
    fn recognise(&mut self, env: &Env, source: &mut impl Source) -> Result<bool, Fault> {
        loop {
            let token = if self.window.next < self.window.len() {
                self.rank_next(env)
            } else {
                let Some(token) = source.next_after(&mut self.window, || self.recogniser.tops())? else {
                    return Ok(false);
                };
                let token = self.window.enter(Token { is_ranked: true, ..token }, self.window.next, source.is_text());
                self.window.push(token)?;
                token
            };
            self.window.next += 1;
            env.meter.spend(1)?;
            match self.recogniser.take(env, &mut self.single, &token, Output::of(source))? {
                Taken::Undecided => continue,
                Taken::Forgotten => self.recognise_again(env)?,
                Taken::Refused => self.hand_over(env)?,
                Taken::Decided => {
                    let places = &mut self.forks.merger.ambiguities;
                    let ambiguity =
                        self.recogniser.play(env, &mut self.single, &self.window, Output::of(source), places)?;
                    self.single.builder.deliver(env, source.has_actions())?;
                    self.ambiguity = self.ambiguity.max(ambiguity);
                    self.resume_single(env)?;
                    if token.terminal == Terminal::END {
                        self.mode = Mode::Accepted;
                    }
                }
            }
            return Ok(true);
        }
    }

    /// The recogniser's memory has filled up in the middle of a fork. It tries once more with all of it, so that which
    /// tier takes a token, and the count of steps, do not depend on what earlier inputs have left there.
    #[cold]
    fn recognise_again(&mut self, env: &Env) -> Result<(), NoMemory> {
        env.meter.refund(std::mem::take(&mut self.window.next));
        let Mode::Recognising { answers, has_forgotten: false } = self.mode else { return self.hand_over(env) };
        self.mode = Mode::Recognising { answers, has_forgotten: true };
        self.followed = 0;
        self.recogniser.begin(&self.single.builder.array);
        self.single.guards.rewind(answers)
    }

    /// Takes one step in any other mode. Returns false if the source paused.
    #[inline(never)]
    fn step_slowly(&mut self, env: &Env, source: &mut dyn Source) -> Result<bool, Fault> {
        match self.mode {
            Mode::Single if self.window.len() > 0 => {
                let token = self.rank_next(env);
                match self.single.take_waiting(env, token)? {
                    Some(stop) => self.leave_single(env, stop)?,
                    None => {
                        self.window.next += 1;
                        self.window.release();
                    }
                }
            }
            Mode::Forked { .. } if !self.window.reach(self.window.next, source)? => return Ok(false),
            Mode::Forked { can_restart } => self.step_forked(env, can_restart)?,
            Mode::Recovering => {
                let (recoverer, mut site) = self.site(env);
                if !recoverer.run(&mut site, source)? {
                    return Ok(false);
                }
                self.after_token(env, false)?;
            }
            Mode::Single | Mode::Recognising { .. } | Mode::Accepted => {}
        }
        Ok(true)
    }

    #[inline(always)]
    fn accept(&mut self, env: &Env) -> Result<Parsed, Fault> {
        // Only a merge function and the graph can give a node two parents.
        let root = self.single.builder.finish(env, env.settings.merging || self.forks.has_used_graph)?;
        if env.notes_ambiguities() {
            self.ambiguity = self.forks.merger.ambiguities.conclude(env, self.ambiguity);
        }
        Ok(Parsed { root, ambiguity: self.ambiguity })
    }

    /// Gives the window's next token the precedence that it has now that its turn has come, and returns it.
    #[inline(always)]
    fn rank_next(&mut self, env: &Env) -> Token {
        let mut token = self.window.get(self.window.next);
        if !token.is_ranked {
            token = Token { is_ranked: true, ..env.ranked(token) };
            self.window.set_next(token);
        }
        token
    }

    /// Tier 1 could not shift a guess. Goes back to before it.
    #[inline(never)]
    fn read_again(&mut self, env: &Env) -> Result<(), NoMemory> {
        self.recoverer.note_waste(self.single.reductions);
        self.single.builder.undo(env)?;
        self.single.guards.rewind(0)?;
        self.resume_single(env)
    }

    /// Goes back to before the token at which tier 1 stopped, and has the list take over from there.
    #[inline(never)]
    fn hand_over(&mut self, env: &Env) -> Result<(), NoMemory> {
        // The list gets no token that may be wrong.
        take_guess_back(env, &mut self.window);
        self.single.builder.undo(env)?;
        self.single.guards.rewind(0)?;
        self.fork(env)
    }

    /// Has the list take over from the array, at the first token that the window has kept.
    fn fork(&mut self, env: &Env) -> Result<(), NoMemory> {
        self.window.next = 0;
        self.mode = Mode::Forked { can_restart: true };
        // The places of a fork count only if its own readings have been merged.
        self.forks.begin(env, &mut self.single.builder.array, if env.notes_ambiguities() { 0 } else { self.ambiguity })
    }

    /// Has tier 1 take over from the array, unless every token's stacks are to be shown.
    #[inline(always)]
    fn resume_single(&mut self, env: &Env) -> Result<(), NoMemory> {
        self.window.release();
        self.mode = Mode::Single;
        self.single.resume(self.recoverer.most_reductions());
        if env.settings.watched { self.fork(env) } else { Ok(()) }
    }

    /// Takes all the stacks over the next token.
    fn step_forked(&mut self, env: &Env, mut can_restart: bool) -> Result<(), Fault> {
        can_restart &= self.window.next <= LONGEST_REPLAY;
        if !can_restart {
            self.window.release();
        }
        let token = self.rank_next(env);
        let links = self.forks.links.end();
        let (recoverer, mut site) = self.site(env);
        if recoverer.foresees_error(&mut site, &token)? {
            return self.begin_error(env, 0);
        }
        self.forks.allow_forks(env);
        let is_taken = self.forks.advance(env, &mut self.single, None, &token)?;
        can_restart &= self.single.guards.given.is_empty();
        if !is_taken {
            self.single.guards.rewind(0)?;
            // The graph can take over the list's stacks, but they share far less than its own would.
            if can_restart {
                self.fork(env)?;
            }
            self.forks.use_graph();
            self.mode = Mode::Forked { can_restart: false };
            return Ok(());
        }
        if self.forks.outcome.shifted.is_empty() {
            return self.begin_error(env, self.forks.links.end() - links);
        }
        std::mem::swap(&mut self.forks.stacks, &mut self.forks.outcome.shifted);
        self.window.next += 1;
        self.after_token(env, can_restart)
    }

    fn site<'a>(&'a mut self, env: &'a Env) -> (&'a mut Recoverer, Site<'a>) {
        let Engine { recoverer, forks, single, window, probe, report, branches, .. } = self;
        (recoverer, Site { env, forks, single, window, probe, report, branches })
    }

    /// No stack has shifted the next token, after this many reductions. What follows is a new attempt, with a rival or
    /// with edited input, and asks its guards afresh.
    fn begin_error(&mut self, env: &Env, reductions: usize) -> Result<(), Fault> {
        self.single.guards.to_replay.clear();
        let (recoverer, mut site) = self.site(env);
        let is_error = recoverer.begin(&mut site, reductions)?;
        self.mode = if is_error { Mode::Recovering } else { Mode::Forked { can_restart: false } };
        Ok(())
    }

    /// Merges the stacks, and goes back to the array if one is left.
    fn after_token(&mut self, env: &Env, can_restart: bool) -> Result<(), Fault> {
        self.mode = Mode::Forked { can_restart };
        let builder = &mut self.single.builder;
        let Some(ambiguity) = self.forks.end_token(env, builder)? else { return Ok(()) };
        builder.deliver(env, env.settings.has_actions)?;
        let array = &builder.array;
        self.ambiguity = if env.notes_ambiguities() { ambiguity.max(self.ambiguity) } else { ambiguity };
        if env.tables.is_accepting(array[array.len() - 1].word().state()) {
            self.mode = Mode::Accepted;
            return Ok(());
        }
        Ok(self.resume_single(env)?)
    }

    /// Makes the stacks of `forks` those of the parse, at least in their states. The first two tiers have no other use
    /// for them.
    fn outline_stacks(&mut self, env: &Env) -> Result<(), NoMemory> {
        let Engine { followed, single: Single { builder, .. }, forks, recogniser, .. } = self;
        match self.mode {
            Mode::Single => forks.mirror(&mut builder.array, 0)?,
            Mode::Recognising { .. } => {
                let from = std::mem::take(followed);
                if from == 0 {
                    forks.mirror(&mut builder.array, 0)?;
                }
                *followed = recogniser.follow(env.tables, from, &mut forks.links, &mut forks.stacks)?;
            }
            Mode::Forked { .. } | Mode::Recovering | Mode::Accepted => {}
        }
        Ok(())
    }

    /// The terminals that can be shifted next. There are none while recovery is waiting for tokens.
    pub(super) fn expected(&mut self, env: &Env) -> Result<&[Terminal], Fault> {
        if matches!(self.mode, Mode::Recovering | Mode::Accepted) {
            return Ok(&[]);
        }
        self.outline_stacks(env)?;
        let Engine { expected, single, forks, .. } = self;
        let mut prober = Prober { env, links: &mut forks.links, table: &mut single.table, probe: &mut expected.probe };
        prober.expected(&forks.stacks, Gap::None, &mut expected.found)?;
        Ok(&expected.found)
    }
}
