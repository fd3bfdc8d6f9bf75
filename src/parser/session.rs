//! One parse after another on a shared grammar, fed by its owner. The C parser object and the Rust one are both this.

use triomphe::Arc;

use super::{Engine, Env, Host, Meter, Operator, Parsed, Pushed, Settings, Source};
use crate::error::Fault;
use crate::grammar::Terminal;
use crate::support::memory::NoMemory;
use crate::tables::Tables;
use crate::tree::{Store, stand_in};

/// What a session needs of its owner, besides callbacks.
pub(crate) trait Owner: Host {
    fn store(&self) -> &Store;
    /// The settings and the budget of steps for a parse that is about to begin.
    fn terms(&self) -> (Settings, u64);
}

#[derive(Clone, Copy)]
enum Status {
    /// Waiting for a token.
    Open,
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
        Env { tables, store: owner.store(), codes, settings, host: owner, meter }
    }
}

pub(crate) struct Session {
    status: Status,
    engine: Engine,
    terms: Terms,
    expected: Vec<Terminal>,
}

impl Session {
    /// `codes` has the code of each node name.
    pub(crate) fn new(tables: Arc<Tables>, codes: Vec<i32>, meter: Arc<Meter>) -> Result<Self, NoMemory> {
        let terms = Terms { tables, codes, settings: Settings::DEFAULT, meter };
        Ok(Session { status: Status::Fresh, engine: Engine::new(terms.settings)?, terms, expected: Vec::new() })
    }

    pub(crate) fn reset(&mut self) {
        self.status = Status::Fresh;
        self.terms.meter.set_cancelled(false);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, owner: &impl Owner, code: i32, attr: usize, operator: Operator) -> Result<(), Fault> {
        let Some(terminal) = self.terms.tables.terminal(code) else { return Err(self.fail(Fault::InvalidToken(code))) };
        self.enter(owner)?;
        let result = self.engine.push(&self.terms.env(owner), Pushed(Some((terminal, attr, operator))));
        self.status = result.map_or_else(Status::Failed, |()| Status::Open);
        result
    }

    pub(crate) fn finish(&mut self, owner: &impl Owner) -> Result<Parsed, Fault> {
        self.run_to_end(owner, &mut Pushed(Some((Terminal::END, 0, Operator::default()))))
    }

    /// Parses what `source` gives, which includes the end of input.
    pub(crate) fn run_to_end(&mut self, owner: &impl Owner, source: &mut impl Source) -> Result<Parsed, Fault> {
        self.enter(owner)?;
        let result =
            self.engine.run(&self.terms.env(owner), source).and_then(|parsed| parsed.ok_or(Fault::Overconstrained));
        self.conclude(result)
    }

    /// Whether a parse has begun, and is waiting for more tokens.
    pub(crate) fn has_tokens(&self) -> bool {
        matches!(self.status, Status::Open)
    }

    pub(crate) fn parse_text(&mut self, owner: &impl Owner, text: &[u8]) -> Result<Parsed, Fault> {
        if self.has_tokens() {
            return Err(Fault::Started);
        }
        self.open(owner, Some(text.as_ptr().expose_provenance()))?;
        let result = self.engine.run_text(&self.terms.env(owner), text);
        self.conclude(result)
    }

    #[inline(always)]
    fn enter(&mut self, owner: &impl Owner) -> Result<(), Fault> {
        if !matches!(self.status, Status::Open) {
            self.open(owner, None)?;
        }
        self.status = Status::Busy;
        Ok(())
    }

    fn conclude(&mut self, result: Result<Parsed, Fault>) -> Result<Parsed, Fault> {
        self.status = result.map_or_else(Status::Failed, |_| Status::Finished);
        result
    }

    /// The fault that keeps the parse from going on, if there is one.
    fn check(&self) -> Result<(), Fault> {
        match self.status {
            Status::Open | Status::Fresh => Ok(()),
            Status::Busy => Err(Fault::Busy),
            Status::Finished => Err(Fault::Finished),
            Status::Failed(fault) => Err(fault),
        }
    }

    /// Ends the parse with `fault`, unless it has ended already. Returns what to tell the user.
    #[cold]
    fn fail(&mut self, fault: Fault) -> Fault {
        self.check().map(|()| self.status = Status::Failed(fault)).err().unwrap_or(fault)
    }

    #[cold]
    fn open(&mut self, owner: &impl Owner, text: Option<usize>) -> Result<(), Fault> {
        self.check()?;
        let (settings, budget) = owner.terms();
        (self.status, self.terms.settings) = (Status::Busy, Settings { text, ..settings });
        self.terms.meter.set_budget(budget);
        self.engine.restart_contexts();
        self.engine.begin(&self.terms.env(owner)).inspect_err(|&fault| self.status = Status::Failed(fault))
    }

    /// The codes of the tokens that can be shifted next, ascending.
    pub(crate) fn expected(&mut self, owner: &impl Owner) -> Result<impl ExactSizeIterator<Item = i32>, Fault> {
        let env = &Env { meter: &Meter::unlimited(), ..self.terms.env(owner) };
        self.expected.clear();
        if let Status::Fresh = self.status {
            self.engine.rewind(stand_in())?;
        }
        if self.check().is_ok() {
            self.engine.expected(env, &mut self.expected)?;
        }
        Ok(self.expected.iter().map(|&terminal| self.terms.tables.grammar.code(terminal)))
    }
}
