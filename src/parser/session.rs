//! One parse after another on a shared grammar, fed by its owner. The C parser object and the Rust one are both this.

use triomphe::Arc;

use super::{Engine, Env, Host, Meter, Operator, Parsed, Settings, Source, Token, Window};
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

/// One token, and then a pause.
struct Pushed(Option<(Terminal, usize, Operator)>);

impl Source for Pushed {
    #[inline(always)]
    fn next(&mut self, _: &Tables, window: &mut Window) -> Result<Option<Token>, Fault> {
        Ok(self.0.take().map(|(terminal, attr, operator)| window.number(terminal, attr, true).with_operator(operator)))
    }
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
        self.run(owner, &mut Pushed(Some((terminal, attr, operator)))).map(drop)
    }

    pub(crate) fn finish(&mut self, owner: &impl Owner) -> Result<Parsed, Fault> {
        self.run_to_end(owner, &mut Pushed(Some((Terminal::END, 0, Operator::default()))))
    }

    /// Parses what `source` gives, which includes the end of input.
    pub(crate) fn run_to_end(&mut self, owner: &impl Owner, source: &mut impl Source) -> Result<Parsed, Fault> {
        self.run(owner, source)?.ok_or(Fault::Overconstrained)
    }

    pub(crate) fn parse_text(&mut self, owner: &impl Owner, text: &[u8]) -> Result<Parsed, Fault> {
        if let Status::Open = self.status {
            return Err(Fault::Started);
        }
        self.open(owner, Some(text.as_ptr().expose_provenance()))?;
        let result = self.engine.run_text(&self.terms.env(owner), text);
        self.status = result.map_or_else(Status::Failed, |_| Status::Finished);
        result
    }

    /// Parses what `source` gives. Returns the result if that included the end of input.
    #[inline(always)]
    fn run(&mut self, owner: &impl Owner, source: &mut impl Source) -> Result<Option<Parsed>, Fault> {
        if !matches!(self.status, Status::Open) {
            self.open(owner, None)?;
        }
        self.status = Status::Busy;
        let result = self.engine.run(&self.terms.env(owner), source);
        self.status = match result {
            Ok(None) => Status::Open,
            Ok(Some(_)) => Status::Finished,
            Err(fault) => Status::Failed(fault),
        };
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
