//! The engine on a text, which it reads itself.

use super::{Engine, Mode, Parsed};
use crate::error::Fault;
use crate::parser::context::{self, Manner};
use crate::parser::host::Env;
use crate::parser::input::{Acting, Source, Token};
use crate::parser::text::{Guessing, Longest, Text};

impl Engine {
    /// Parses the environment's text.
    #[inline(never)]
    pub(in crate::parser) fn run_text(&mut self, env: &Env) -> Result<Option<Parsed>, Fault> {
        let text = Text::new(env)?;
        self.window.begin_text(text.subject)?;
        match (env.lexes_by_context(), env.settings.has_actions) {
            (false, false) => self.run(env, &mut Longest(text)),
            (false, true) => self.run_with_actions(env, &mut Longest(text)),
            (true, false) => self.run_guessing::<false>(env, text),
            (true, true) => self.run_guessing::<true>(env, text),
        }
    }

    #[inline(never)]
    pub(in crate::parser) fn run_with_actions(
        &mut self,
        env: &Env,
        source: &mut impl Source,
    ) -> Result<Option<Parsed>, Fault> {
        self.run(env, &mut Acting(source))
    }

    /// Edition 2. `run` takes guesses until one will not do, and that token is then read exactly.
    #[inline(never)]
    fn run_guessing<const HAS_ACTIONS: bool>(&mut self, env: &Env, text: Text) -> Result<Option<Parsed>, Fault> {
        let mut source = Guessing { text, exact: None };
        loop {
            let parsed =
                if HAS_ACTIONS { self.run(env, &mut Acting(&mut source)) } else { self.run(env, &mut source) }?;
            if parsed.is_some() {
                return Ok(parsed);
            }
            self.window.has_guessed_wrong = false;
            if self.is_ready() {
                source.exact = context::read_plainly(env, &text, &mut self.single, &mut self.window)?;
            }
            if source.exact.is_none() {
                self.read_exactly(env)?;
            }
        }
    }

    /// Puts the next token of the text into the window; or, if it has several readings, has the list take them all.
    #[inline(never)]
    fn read_exactly(&mut self, env: &Env) -> Result<(), Fault> {
        self.outline_stacks(env)?;
        self.branches.set_stacks(&self.forks.stacks)?;
        let (mode, from) = (self.mode, self.window.cursor);
        let site = &mut self.site(env).1;
        let reading = site.read(from)?;
        let taken = reading.taken(site);
        site.window.remember(&reading.token);
        if site.has_other_reading(&reading)? {
            match mode {
                Mode::Recognising { .. } => return Ok(self.hand_over(env)?),
                Mode::Single => self.fork(env)?,
                _ => {}
            }
            self.branches.set_stacks(&self.forks.stacks)?;
            if let Some(cursor) = self.site(env).1.shift_text(from, Manner::Building)? {
                std::mem::swap(&mut self.forks.stacks, &mut self.branches.stacks);
                self.window.skip_to(self.window.number(self.window.next + 1), cursor);
                return self.after_token(env, false);
            }
        }
        self.window.move_to(taken);
        let token = self.window.enter(Token { is_ranked: true, ..reading.token }, self.window.next, true);
        Ok(self.window.push(token)?)
    }
}
