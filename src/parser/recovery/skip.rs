//! The classic recovery, which only throws things away.
//!
//! Each round, every stuck candidate gives rise to two: one that pops cells until its token has an action, and one that
//! skips the token. All the live candidates then take one token. It ends when the cheapest has shifted enough tokens
//! in a row, or one has accepted. The cost is the number of tokens given up. Every detail here shows in the results.

use super::nearest::{Nearest, Wanted};
use super::site::Site;
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::parser::forks::Forks;
use crate::parser::host::Env;
use crate::parser::input::{Source, Window};
use crate::parser::list::Entry;
use crate::parser::pass::Stack;
use crate::parser::report::Edit;
use crate::parser::stack::{At, Cell, StackId};
use crate::support::memory::{Grow, Map, NoMemory, empty, put};

const MOST_CANDIDATES: usize = 200;
/// A candidate in the graph can cost as much as the whole graph does, so fewer of those are kept.
const MOST_IN_GRAPH: usize = 24;
/// After this many rounds, no candidate pops back to where one has been before, so that recovery ends.
const TRUSTING_ROUNDS: usize = 100;

#[derive(Clone, Copy)]
struct Candidate {
    stack: Stack,
    /// The index in the window of the token that it reads next.
    next: usize,
    /// The tokens shifted since it last gave something up.
    matched: usize,
    /// In a text, the end of the last token that it shifted.
    end: u32,
    cost: u64,
    /// The last token that it skipped, in `Skip::skipped`.
    skipped: Option<usize>,
    /// The last token that it took for text to skip, in `Skip::blanks`. Those count for nothing.
    blank: Option<usize>,
    /// The nonterminal to name in the report, and whether the error is after it rather than in it.
    blame: Option<(Nonterminal, bool)>,
}

impl Entry for Candidate {
    fn stack(&mut self) -> &mut Stack {
        &mut self.stack
    }

    fn key(&self) -> impl Eq + std::hash::Hash + use<> {
        (self.next, self.matched, self.cost, self.blame)
    }
}

/// The places at which recovery can pause for tokens.
#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Branch,
    /// With the index of the next live candidate to take over its token.
    Advance(usize),
    Report {
        stop: usize,
    },
}

#[derive(Default)]
pub(super) struct Skip {
    phase: Phase,
    live: Vec<Candidate>,
    stuck: Vec<Candidate>,
    shifted: Vec<Candidate>,
    /// The first candidate of this round to be stuck at the end of input, and the latest round's that had one.
    at_end: Option<Candidate>,
    ended: Option<Candidate>,
    rounds: usize,
    /// For a detailed report: tokens that candidates skipped, each with the one skipped before; and the winner's last.
    skipped: Vec<(usize, Option<usize>)>,
    winner: Option<usize>,
    /// In the same form, tokens that were text to skip.
    blanks: Vec<(usize, Option<usize>)>,
    winners_blank: Option<usize>,
    /// The round in which a candidate first popped to each token and stack.
    popped: Map<(usize, StackId), usize>,
    pub(super) nearest: Nearest,
}

impl Skip {
    /// Starts from the stacks that are stuck at the window's next token.
    pub(super) fn begin(&mut self, stuck: &[Stack], window: &Window) -> Result<(), NoMemory> {
        self.phase = Phase::Branch;
        self.ended = None;
        self.rounds = 0;
        empty(&mut self.popped);
        self.skipped.clear();
        self.blanks.clear();
        self.live.clear();
        self.stuck.clear();
        self.stuck.try_extend(stuck.iter().map(|&stack| Candidate {
            stack,
            next: window.next,
            matched: 0,
            end: window.get(window.next).previous_end,
            cost: 0,
            skipped: None,
            blank: None,
            blame: None,
        }))
    }

    /// Goes on until the parse can continue, and completes the report. Returns false at a pause.
    pub(super) fn run(&mut self, site: &mut Site, source: &mut dyn Source) -> Result<bool, Fault> {
        let env = site.env;
        loop {
            match self.phase {
                Phase::Branch => {
                    self.branch(env, site.forks, site.window)?;
                    self.stuck.clear();
                    self.shifted.clear();
                    self.phase = Phase::Advance(0);
                }
                Phase::Advance(index) if index < self.live.len() => {
                    if !site.window.reach(self.live[index].next, source)? {
                        return Ok(false);
                    }
                    if self.advance(site, index)? {
                        self.phase = Phase::Advance(index + 1);
                    }
                }
                Phase::Advance(_) => {
                    self.end_round(env, site.forks, site.window)?;
                    self.phase =
                        self.choose_winner(env, site.window).map_or(Phase::Branch, |stop| Phase::Report { stop });
                }
                Phase::Report { stop } => {
                    if !site.window.reach(stop, source)? {
                        return Ok(false);
                    }
                    return self.finish(site, stop).map(|()| true);
                }
            }
        }
    }

    /// Gives the parse the candidates that won. `stop` is the index in the window of the token to report as the stop.
    fn finish(&mut self, Site { forks, window, report, .. }: &mut Site, stop: usize) -> Result<(), Fault> {
        let &Candidate { blame, next, .. } = self.live.last().ok_or(Fault::Overconstrained)?;
        (report.nonterminal, report.after) = blame.unwrap_or((Nonterminal::ROOT, true));
        report.stop = window.get(stop);
        let dropped = |at| Edit { inserted: false, token: window.get(at), position: window.number(at) };
        report.edits.try_extend(chain(&self.skipped, self.winner).map(dropped))?;
        report.edits.reverse();
        window.blanks += chain(&self.blanks, self.winners_blank).count();
        window.next = next;
        forks.stacks.clear();
        Ok(forks.stacks.try_extend(self.live.iter().map(|candidate| candidate.stack))?)
    }

    /// Replaces each stuck candidate by one that pops and one that skips.
    fn branch(&mut self, env: &Env, forks: &mut Forks, window: &Window) -> Result<(), Fault> {
        let all = self.live.iter_mut().chain(&mut self.stuck).chain(&mut self.ended);
        forks.tidy(env, all.map(|candidate| &mut candidate.stack.top))?;
        self.rounds += 1;
        self.at_end = None;
        let avoids_repeats = self.live.is_empty() || self.rounds > TRUSTING_ROUNDS;
        thin(env, forks, &mut self.stuck)?;
        forks.use_list(env);
        for &stuck in &self.stuck {
            let (links, terminal) = (&mut forks.links, window.get(stuck.next).terminal);
            if let Some((top, above)) =
                self.nearest.below(env.tables, links, stuck.stack.top, Wanted::ActionOn(terminal))?
            {
                let key = (stuck.next, links.id(top)?);
                let round = self.popped.get(&key).copied().unwrap_or(self.rounds);
                put(&mut self.popped, key, round)?;
                if !avoids_repeats || round == self.rounds {
                    let tokens = links[stuck.stack.top].cell.position.since(links[above].cell.position) as u32;
                    let cost = stuck.cost + u64::from(tokens) + 1;
                    self.live.try_push(Candidate { stack: Stack { top, ..stuck.stack }, matched: 0, cost, ..stuck })?;
                }
            }
            if terminal == Terminal::END {
                self.at_end.get_or_insert(stuck);
            } else {
                if env.settings.detailed {
                    self.skipped.try_push((stuck.next, stuck.skipped))?;
                }
                self.live.try_push(Candidate {
                    next: stuck.next + 1,
                    matched: 0,
                    cost: stuck.cost + 1,
                    skipped: self.skipped.len().checked_sub(1),
                    blame: None,
                    ..stuck
                })?;
            }
        }
        Ok(())
    }

    /// Takes a live candidate over its token. Returns false if that was text to skip, so that it has yet to move.
    fn advance(&mut self, site: &mut Site, index: usize) -> Result<bool, Fault> {
        let from = self.live[index];
        let mut token = site.window.get(from.next);
        // In the classic results, whatever is shifted during recovery counts as standing at the error.
        token.position = site.window.get(site.window.next).position;
        token.previous_end = from.end;
        let Some(token) = site.split().0.interpret(&[from.stack], &token)? else {
            self.blanks.try_push((from.next, from.blank))?;
            self.live[index] = Candidate { next: from.next + 1, blank: Some(self.blanks.len() - 1), ..from };
            return Ok(false);
        };
        let Site { env, forks, single, .. } = site;
        forks.attempt(env, single, &[from.stack], &token)?;
        let blamed = |stack: Stack| match from.blame {
            None | Some((_, true)) if stack.reduced != Nonterminal::ROOT => Some((stack.reduced, false)),
            blame => blame,
        };
        for &stack in &forks.outcome.shifted {
            let mut blame = blamed(stack);
            if blame.is_none() {
                blame = Some((self.nearest.nonterminal(env.tables, &forks.links, stack.top)?, true));
            }
            self.shifted.try_push(Candidate {
                stack,
                next: from.next + 1,
                matched: from.matched + 1,
                end: token.range[1],
                blame,
                ..from
            })?;
        }
        self.stuck.try_extend(forks.outcome.stuck.iter().map(|&stack| Candidate {
            stack,
            blame: blamed(stack),
            ..from
        }))?;
        Ok(true)
    }

    fn end_round(&mut self, env: &Env, forks: &mut Forks, window: &Window) -> Result<(), Fault> {
        std::mem::swap(&mut self.live, &mut self.shifted);
        let is_at_end = |stuck: &&Candidate| window.get(stuck.next).terminal == Terminal::END;
        self.at_end = self.at_end.or(self.stuck.iter().find(is_at_end).copied());
        self.ended = self.at_end.or(self.ended);
        if self.live.is_empty() && (self.at_end.is_some() || self.stuck.is_empty()) {
            let ended = self.ended.ok_or(Fault::Overconstrained)?;
            let stack = Stack { top: nil_for_everything(env, forks)?, ..ended.stack };
            self.live.try_push(Candidate { stack, ..ended })?;
            self.stuck.clear();
        }
        thin(env, forks, &mut self.live)
    }

    /// If recovery is over, keeps the candidates that go on, and returns the index of the token to report as its stop.
    fn choose_winner(&mut self, env: &Env, window: &Window) -> Option<usize> {
        let enough = env.settings.recovery_match;
        let accepted =
            |candidate: &Candidate| candidate.next > 0 && window.get(candidate.next - 1).terminal == Terminal::END;
        let cheapest = self.live.iter().min_by_key(|candidate| candidate.cost)?;
        if cheapest.matched < enough && !self.live.iter().any(accepted) {
            return None;
        }
        let done = self.live.iter().filter(|candidate| accepted(candidate) || candidate.matched >= enough);
        let &Candidate { next, skipped, blank, .. } = done.min_by_key(|candidate| candidate.cost)?;
        self.winner = skipped;
        self.winners_blank = blank;
        self.live.retain(|candidate| candidate.next == next);
        let mut stop = next.saturating_sub(enough);
        for index in chain(&self.blanks, blank) {
            stop = stop.saturating_sub((index >= stop).into());
        }
        Some(window.next.max(stop))
    }
}

/// The indices in the window of a chain of tokens, from its `last` entry back.
fn chain(entries: &[(usize, Option<usize>)], last: Option<usize>) -> impl Iterator<Item = usize> {
    std::iter::successors(last, |&entry| entries[entry].1).map(|entry| entries[entry].0)
}

/// Merges candidates, and drops those that are too many.
fn thin(env: &Env, forks: &mut Forks, candidates: &mut Vec<Candidate>) -> Result<(), Fault> {
    forks.merge(env, candidates)?;
    let mut in_graph = 0;
    candidates.retain(|candidate| {
        let is_in_graph = forks.links[candidate.stack.top].has_many_paths;
        in_graph += usize::from(is_in_graph);
        !is_in_graph || in_graph <= MOST_IN_GRAPH
    });
    candidates.truncate(MOST_CANDIDATES);
    Ok(())
}

/// A stack with nil in place of the start symbol, from which the end of input can be shifted.
fn nil_for_everything(env: &Env, forks: &mut Forks) -> Result<At, NoMemory> {
    let state = env.tables.automaton.next(Default::default(), env.tables.grammar.start()).unwrap_or_default();
    forks.links.push(At::BOTTOM, Cell::placeholder(state.into()).with_node(env.store.nil(), state.into()))
}
