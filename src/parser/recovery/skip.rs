//! The classic recovery, which only throws things away.
//!
//! Each round, every stuck candidate gives rise to two: one that pops cells until its token has an action, and one that
//! skips the token. All the live candidates then take one token. It ends when the cheapest has shifted enough tokens
//! in a row, or one has accepted. The cost is the number of tokens given up. Every detail here shows in the results.

use super::ahead::Place;
use super::nearest::{Nearest, Wanted};
use crate::error::Fault;
use crate::grammar::{Nonterminal, Terminal};
use crate::parser::context::Manner;
use crate::parser::forks::Forks;
use crate::parser::host::Env;
use crate::parser::input::{Source, Window};
use crate::parser::list::Entry;
use crate::parser::pass::Stack;
use crate::parser::report::Edit;
use crate::parser::site::Site;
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
    /// Where it reads next, and where it last gave something up.
    next: Place,
    since: Place,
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
        stop: Place,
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
    skipped: Vec<(Edit, Option<usize>)>,
    winner: Option<usize>,
    /// In the same form, the numbers of tokens that were text to skip.
    blanks: Vec<(usize, Option<usize>)>,
    winners_blank: Option<usize>,
    /// The round in which a candidate first popped to each token and stack.
    popped: Map<(Place, StackId), usize>,
    /// Scratch space.
    tops: Vec<Stack>,
    pub(super) nearest: Nearest,
}

impl Skip {
    /// Starts from the stacks that are stuck at the window's next token.
    pub(super) fn begin(&mut self, stuck: &[Stack], here: Place, window: &Window) -> Result<(), NoMemory> {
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
            next: here,
            since: here,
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
        loop {
            match self.phase {
                Phase::Branch => {
                    self.branch(site)?;
                    self.stuck.clear();
                    self.shifted.clear();
                    self.phase = Phase::Advance(0);
                }
                Phase::Advance(index) if index < self.live.len() => {
                    if !site.reach(self.live[index].next, 0, source)? {
                        return Ok(false);
                    }
                    if self.advance(site, index)? {
                        self.phase = Phase::Advance(index + 1);
                    }
                }
                Phase::Advance(_) => {
                    self.end_round(site)?;
                    self.phase = self.choose_winner(site).map_or(Phase::Branch, |stop| Phase::Report { stop });
                }
                Phase::Report { stop } => {
                    if !site.reach(stop, 0, source)? {
                        return Ok(false);
                    }
                    return self.finish(site, stop).map(|()| true);
                }
            }
        }
    }

    /// Gives the parse the candidates that won. `stop` is the place of the token to report as the stop.
    fn finish(&mut self, site: &mut Site, stop: Place) -> Result<(), Fault> {
        let &Candidate { blame, next, .. } = self.live.last().ok_or(Fault::Overconstrained)?;
        site.report.stop = site.peek(&[], stop)?.0;
        let Site { forks, window, report, .. } = site;
        (report.nonterminal, report.after) = blame.unwrap_or((Nonterminal::ROOT, true));
        report.edits.try_extend(chain(&self.skipped, self.winner))?;
        report.edits.reverse();
        window.blanks += chain(&self.blanks, self.winners_blank).count();
        forks.stacks.clear();
        forks.stacks.try_extend(self.live.iter().map(|candidate| candidate.stack))?;
        site.resume_at(next);
        Ok(())
    }

    /// Replaces each stuck candidate by one that pops and one that skips.
    fn branch(&mut self, site: &mut Site) -> Result<(), Fault> {
        let env = site.env;
        let all = self.live.iter_mut().chain(&mut self.stuck).chain(&mut self.ended);
        site.forks.tidy(env, all.map(|candidate| &mut candidate.stack.top))?;
        self.rounds += 1;
        self.at_end = None;
        let avoids_repeats = self.live.is_empty() || self.rounds > TRUSTING_ROUNDS;
        thin(env, site.forks, &mut self.stuck)?;
        site.forks.use_list(env);
        for &stuck in &self.stuck {
            let (token, after) = site.peek(&[stuck.stack], stuck.next)?;
            let links = &mut site.forks.links;
            if let Some((top, above)) =
                self.nearest.below(env.tables, links, stuck.stack.top, Wanted::ActionOn(token.terminal))?
            {
                let key = (stuck.next, links.id(top)?);
                let round = self.popped.get(&key).copied().unwrap_or(self.rounds);
                put(&mut self.popped, key, round)?;
                if !avoids_repeats || round == self.rounds {
                    let tokens = links[stuck.stack.top].cell.position.since(links[above].cell.position) as u32;
                    let (stack, cost) = (Stack { top, ..stuck.stack }, stuck.cost + u64::from(tokens) + 1);
                    self.live.try_push(Candidate { stack, since: stuck.next, matched: 0, cost, ..stuck })?;
                }
            }
            if token.terminal == Terminal::END {
                self.at_end.get_or_insert(stuck);
            } else {
                if env.settings.detailed {
                    let position = stuck.next.number;
                    self.skipped.try_push((Edit { inserted: false, token, position }, stuck.skipped))?;
                }
                self.live.try_push(Candidate {
                    next: after,
                    since: after,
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
        let (next, end) = if site.env.lexes_by_context() {
            self.tops.clear();
            self.tops.try_push(from.stack)?;
            let next = site.advance_by_context(&mut self.tops, from.next, Manner::Building)?;
            // The next token depends on the stack, so one that is stuck stays as it was before the token.
            let outcome = &mut site.forks.outcome;
            std::mem::swap(&mut outcome.shifted, &mut self.tops);
            outcome.stuck.clear();
            outcome.stuck.try_extend(next.is_none().then_some(from.stack))?;
            (next.unwrap_or(from.next), from.end)
        } else {
            let mut token = site.peek(&[], from.next)?.0;
            // In the classic results, whatever is shifted during recovery counts as standing at the error.
            token.position = site.window.get(site.window.next).position;
            token.previous_end = from.end;
            let Some(token) = site.interpret(&[from.stack], &token)? else {
                self.blanks.try_push((from.next.number, from.blank))?;
                self.live[index] = Candidate { next: from.next.next(), blank: Some(self.blanks.len() - 1), ..from };
                return Ok(false);
            };
            site.forks.attempt(site.env, site.single, &[from.stack], &token)?;
            (from.next.next(), token.range[1])
        };
        let Site { env, forks, .. } = site;
        let blamed = |stack: Stack| match from.blame {
            None | Some((_, true)) if stack.reduced != Nonterminal::ROOT => Some((stack.reduced, false)),
            blame => blame,
        };
        for &stack in &forks.outcome.shifted {
            let mut blame = blamed(stack);
            if blame.is_none() {
                blame = Some((self.nearest.nonterminal(env.tables, &forks.links, stack.top)?, true));
            }
            self.shifted.try_push(Candidate { stack, next, matched: from.matched + 1, end, blame, ..from })?;
        }
        self.stuck.try_extend(forks.outcome.stuck.iter().map(|&stack| Candidate {
            stack,
            blame: blamed(stack),
            ..from
        }))?;
        Ok(true)
    }

    fn end_round(&mut self, site: &mut Site) -> Result<(), Fault> {
        std::mem::swap(&mut self.live, &mut self.shifted);
        for stuck in &self.stuck {
            if self.at_end.is_none() && site.peek(&[stuck.stack], stuck.next)?.0.terminal == Terminal::END {
                self.at_end = Some(*stuck);
            }
        }
        let Site { env, forks, .. } = site;
        self.ended = self.at_end.or(self.ended);
        if self.live.is_empty() && (self.at_end.is_some() || self.stuck.is_empty()) {
            let ended = self.ended.ok_or(Fault::Overconstrained)?;
            let stack = Stack { top: nil_for_everything(env, forks)?, ..ended.stack };
            self.live.try_push(Candidate { stack, ..ended })?;
            self.stuck.clear();
        }
        thin(env, forks, &mut self.live)
    }

    /// If recovery is over, keeps the candidates that go on, and returns the place of the token to report as its stop.
    fn choose_winner(&mut self, site: &Site) -> Option<Place> {
        let enough = site.env.settings.recovery_match;
        let accepted = |candidate: &Candidate| site.is_past_end(candidate.next);
        let cheapest = self.live.iter().min_by_key(|candidate| candidate.cost)?;
        if cheapest.matched < enough && !self.live.iter().any(accepted) {
            return None;
        }
        let done = self.live.iter().filter(|candidate| accepted(candidate) || candidate.matched >= enough);
        let &Candidate { mut next, since, skipped, blank, .. } = done.min_by_key(|candidate| candidate.cost)?;
        self.winner = skipped;
        self.winners_blank = blank;
        self.live.retain(|candidate| candidate.next == next);
        if site.env.lexes_by_context() {
            return Some(since);
        }
        let mut stop = next.number.saturating_sub(enough);
        for number in chain(&self.blanks, blank) {
            stop = stop.saturating_sub((number >= stop).into());
        }
        next.number = site.error_number().max(stop);
        Some(next)
    }
}

/// The items of a chain, from its `last` entry back.
fn chain<T: Copy>(entries: &[(T, Option<usize>)], last: Option<usize>) -> impl Iterator<Item = T> {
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
