//! One parse after another on a shared grammar, fed by its owner. `gp_parse`, the C parser object and the Rust one all
//! drive the engine through this.

use triomphe::Arc;

use super::engine::{Engine, Parsed};
use super::host::{Env, Host, Settings};
use super::input::{Operator, Source, Token};
use super::meter::Meter;
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::NoMemory;
use crate::tables::Tables;
use crate::tree::{Bytes, Node, Store, TreeKind};

/// What a session needs of its owner, besides callbacks.
pub(crate) trait Owner: Host {
    fn store(&self) -> &Store;
    /// Begins a tree in the store. `names` are the grammar's node names.
    fn open(&self, names: &[u8], kind: TreeKind) -> Result<(), Fault>;
    /// Ends the store's open tree.
    fn close(&self, root: Node) -> Result<(), Fault>;
    /// The settings and the budget of steps for a parse that is about to begin.
    fn terms(&self) -> (Settings, u64);
}

#[derive(Clone, Copy)]
enum Status {
    /// Waiting for a token.
    Open,
    /// The same, and the engine is ready to give it straight to tier 1.
    Ready,
    /// The same, in a parse with actions.
    ReadyToAct,
    /// No token has come since the last reset.
    Fresh,
    /// Inside a call, or left there by a callback that did not return.
    Busy,
    Finished,
    Failed(Fault),
}

/// What stays the same during a parse.
struct Terms {
    tables: Arc<Tables>,
    codes: Vec<i32>,
    settings: Settings,
    meter: Arc<Meter>,
}

impl Terms {
    #[inline(always)]
    fn env<'a>(&'a self, owner: &'a impl Owner) -> Env<'a> {
        let Terms { tables, codes, settings, meter } = self;
        Env { tables, store: owner.store(), codes, settings, host: owner, meter, text: &[] }
    }
}

pub(crate) struct Session {
    status: Status,
    engine: Engine,
    terms: Terms,
}

impl Session {
    /// `codes` has the code of each node name. A session is large, and a call would have one on the stack twice.
    #[inline(always)]
    pub(crate) fn new(tables: Arc<Tables>, codes: Vec<i32>, meter: Arc<Meter>) -> Result<Self, NoMemory> {
        let terms = Terms { tables, codes, settings: Settings::DEFAULT, meter };
        Ok(Session { status: Status::Fresh, engine: Engine::new()?, terms })
    }

    /// The code of each node name, for the parses from now on.
    pub(crate) fn codes_mut(&mut self) -> &mut Vec<i32> {
        &mut self.terms.codes
    }

    /// Makes ready for a new parse, whatever became of the last one.
    pub(crate) fn reset(&mut self) {
        self.status = Status::Fresh;
        self.terms.meter.set_cancelled(false);
    }

    /// Numbers the contexts of merges from 1 again. Otherwise they count on from one parse to the next.
    pub(crate) fn restart_contexts(&mut self) {
        self.engine.forks.merger.contexts = 0;
    }

    /// The places at which the text of a parse that has finished has several readings.
    pub(crate) fn ambiguities(&self) -> &[Bytes] {
        if self.is_finished() { &self.engine.forks.merger.ambiguities.places } else { &[] }
    }

    /// How many tokens a parse that has ended has read.
    pub(crate) fn tokens_read(&self) -> usize {
        self.engine.window.number(self.engine.window.len())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, owner: &impl Owner, code: i32, attr: usize, operator: Operator) -> Result<(), Fault> {
        if self.try_push(owner, code, attr, operator) { Ok(()) } else { self.push_slowly(owner, code, attr, operator) }
    }

    /// Takes a token, if that is plain and needs no user code. If not, it changes nothing.
    #[inline(always)]
    pub(crate) fn try_push(&mut self, owner: &impl Owner, code: i32, attr: usize, operator: Operator) -> bool {
        let (Status::Ready, Some(terminal)) = (self.status, self.terms.tables.terminal(code)) else { return false };
        self.engine.try_push(&self.terms.env(owner), Token { operator, ..Token::new(terminal, attr) })
    }

    /// As `push`, but fast where that is slow: in a parse with actions.
    #[inline(always)]
    pub(crate) fn push_to_actions(
        &mut self,
        owner: &impl Owner,
        code: i32,
        attr: usize,
        operator: Operator,
    ) -> Result<(), Fault> {
        let env = &self.terms.env(owner);
        if let (Status::ReadyToAct, Some(terminal)) = (self.status, env.tables.terminal(code)) {
            self.status = Status::Busy;
            let acted = self.engine.try_act(env, Token { operator, ..Token::new(terminal, attr) }, owner);
            self.status = Status::ReadyToAct;
            if let Some(result) = acted {
                return result.inspect_err(|&fault| self.status = Status::Failed(fault));
            }
        }
        self.push_slowly(owner, code, attr, operator)
    }

    /// Whether actions have been called for all the tokens that were pushed, or never will be.
    pub(crate) fn has_caught_up(&self) -> bool {
        matches!(self.status, Status::ReadyToAct)
    }

    #[inline(never)]
    pub(crate) fn push_slowly(
        &mut self,
        owner: &impl Owner,
        code: i32,
        attr: usize,
        operator: Operator,
    ) -> Result<(), Fault> {
        let Some(terminal) = self.terms.tables.terminal(code) else { return Err(self.fail(Fault::InvalidToken(code))) };
        self.enter(owner, false)?;
        let result =
            self.terms.meter.check().and_then(|()| self.take(owner, Token { operator, ..Token::new(terminal, attr) }));
        let ready = if self.terms.settings.has_actions { Status::ReadyToAct } else { Status::Ready };
        self.conclude(result.map(drop), if self.engine.is_ready() { ready } else { Status::Open })
    }

    #[inline(never)]
    pub(crate) fn finish(&mut self, owner: &impl Owner) -> Result<Parsed, Fault> {
        self.enter(owner, false)?;
        let result = self.take(owner, Token::new(Terminal::END, 0));
        self.close(owner, result)
    }

    #[inline(always)]
    fn take(&mut self, owner: &impl Owner, token: Token) -> Result<Option<Parsed>, Fault> {
        let (env, source) = (&self.terms.env(owner), &mut Some(token));
        if env.settings.has_actions { self.engine.run_with_actions(env, source) } else { self.engine.run(env, source) }
    }

    /// Parses what `source` gives, which includes the end of input, into a tree.
    #[inline(never)]
    pub(crate) fn run_to_end(&mut self, owner: &impl Owner, source: &mut impl Source) -> Result<Parsed, Fault> {
        self.enter(owner, false)?;
        // Only a Rust program that has leaked a parse with actions can come here in the middle of it.
        if self.terms.settings.has_actions {
            return self.conclude(Err(Fault::Busy), Status::Busy);
        }
        let result = self.engine.run(&self.terms.env(owner), source);
        self.close(owner, result)
    }

    pub(crate) fn is_fresh(&self) -> bool {
        matches!(self.status, Status::Fresh)
    }

    pub(crate) fn is_finished(&self) -> bool {
        matches!(self.status, Status::Finished)
    }

    pub(crate) fn has_failed(&self) -> bool {
        matches!(self.status, Status::Failed(_))
    }

    /// Whether a parse has begun, and is waiting for more tokens.
    pub(crate) fn has_tokens(&self) -> bool {
        matches!(self.status, Status::Open | Status::Ready | Status::ReadyToAct)
    }

    pub(crate) fn parse_text(&mut self, owner: &impl Owner, text: &[u8]) -> Result<Parsed, Fault> {
        if self.has_tokens() {
            return Err(Fault::Started);
        }
        self.enter(owner, true)?;
        let result = self.engine.run_text(&Env { text, ..self.terms.env(owner) });
        self.close(owner, result)
    }

    /// Begins a call, and a parse unless one is open.
    #[inline(always)]
    fn enter(&mut self, owner: &impl Owner, is_text: bool) -> Result<(), Fault> {
        self.check()?;
        match std::mem::replace(&mut self.status, Status::Busy) {
            Status::Fresh => self.begin(owner, is_text),
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn begin(&mut self, owner: &impl Owner, is_text: bool) -> Result<(), Fault> {
        let (settings, budget) = owner.terms();
        let prefers = settings.prefers && self.terms.tables.grammar.has_preferences;
        self.terms.settings = Settings { is_text, prefers, ..settings };
        self.terms.meter.set_budget(budget);
        let env = &self.terms.env(owner);
        assert_eq!(env.codes.len(), env.tables.grammar.anode_codes.len(), "the builder reads them unchecked");
        let kind = TreeKind { is_ranged: is_text, is_shown: settings.merging, is_loose: false };
        let opened = owner.open(env.tables.grammar.anode_names.pool(), kind);
        let begun = opened.and_then(|()| Ok(self.engine.begin(env)?));
        self.conclude(begun, Status::Busy)
    }

    fn close(&mut self, owner: &impl Owner, result: Result<Option<Parsed>, Fault>) -> Result<Parsed, Fault> {
        let parsed = result.and_then(|parsed| parsed.ok_or(Fault::Overconstrained));
        let close = |parsed: Parsed| if self.terms.settings.has_actions { Ok(()) } else { owner.close(parsed.root) };
        self.conclude(parsed.and_then(|parsed| close(parsed).map(|()| parsed)), Status::Finished)
    }

    fn conclude<T>(&mut self, result: Result<T, Fault>, success: Status) -> Result<T, Fault> {
        self.status = result.as_ref().map_or_else(|&fault| Status::Failed(fault), |_| success);
        result
    }

    /// The fault that keeps the parse from going on, if there is one.
    fn check(&self) -> Result<(), Fault> {
        match self.status {
            Status::Open | Status::Ready | Status::ReadyToAct | Status::Fresh => Ok(()),
            Status::Busy => Err(Fault::Busy),
            Status::Finished => Err(Fault::Finished),
            Status::Failed(fault) => Err(fault),
        }
    }

    /// Ends the parse with `fault`, unless it has ended already. Returns what to tell the user.
    #[cold]
    fn fail(&mut self, fault: Fault) -> Fault {
        if let Err(earlier) = self.check() {
            return earlier;
        }
        self.status = Status::Failed(fault);
        fault
    }

    /// The codes of the tokens that can be shifted next, ascending.
    pub(crate) fn expected(&mut self, owner: &impl Owner) -> Result<impl ExactSizeIterator<Item = i32>, Fault> {
        let env = &Env { meter: &Meter::unlimited(), ..self.terms.env(owner) };
        let found = match self.status {
            Status::Fresh => {
                self.engine.begin(env)?;
                self.engine.expected(env)?
            }
            Status::Open | Status::Ready | Status::ReadyToAct => self.engine.expected(env)?,
            _ => &[],
        };
        Ok(found.iter().map(|&terminal| self.terms.tables.grammar.code(terminal)))
    }
}
