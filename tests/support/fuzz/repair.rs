//! Text with repair. The first bytes choose costs, a budget and how to write the tokens. The rest are a [`Case`].

use std::ops::Range;

use gecko::{ErrorKind, Grammar, Node, NodeKind, ParseError, Parser, Tree};

use super::actions::{by_actions, check_actions};
use super::ranges::check_ranges;
use crate::support::case::Case;
use crate::support::grammar::{Dice, SEPARATOR, Symbol, TERMINALS, Translation, allows};

const BYTES_BEFORE_CASE: usize = 32;
const UNKNOWN_TEXT: i32 = -2;

/// Far more than the bounds on repair allow for so short an input, so a parse that needs more would never end.
const AMPLE_STEPS: u64 = 200_000_000;

/// A token's code and bytes. An inserted token has no bytes of its own.
type Token = (i32, Option<Range<usize>>);

/// Some have several bytes, so that offsets and positions differ.
fn spelling(code: u8) -> &'static str {
    match code {
        b'a' => "a",
        b'b' => "é",
        b'c' => "<=",
        b'd' => "🦎",
        _ => ";",
    }
}

/// The tokens as a text, with spaces and with text that matches nothing; and the tokens of that.
fn write(codes: &[u8], dice: &mut Dice) -> (String, Vec<Token>) {
    let (mut text, mut tokens) = (dice.pick(&["", " ", "\u{feff}"]).to_owned(), Vec::new());
    let mut add = |code: i32, spelling: &str, space: &str| {
        tokens.push((code, Some(text.len()..text.len() + spelling.len())));
        text.extend([spelling, space]);
    };
    for &code in codes {
        let choice = dice.below(16);
        add(code.into(), spelling(code), ["", " ", "\n "][choice % 3]);
        if choice >= 14 {
            add(UNKNOWN_TEXT, "?¿", ["", " "][choice % 2]);
        }
    }
    (text, tokens)
}

pub fn check(bytes: &[u8]) {
    let (choices, case) = bytes.split_at(bytes.len().min(BYTES_BEFORE_CASE));
    let (dice, case) = (&mut Dice(choices), &Case::decode(case));
    let codes = [TERMINALS, &[SEPARATOR]].concat();
    let mut description = format!("{}%skip /[ \\n]+/ ;\n", case.grammar);
    description.extend(codes.iter().map(|&code| format!("TERM {} \"{}\" ;\n", char::from(code), spelling(code))));
    description += dice.pick(&["", "%tables lr1 ;"]);

    let mut parser = Parser::new(&Grammar::lenient(&description).unwrap());
    parser = parser.stack_limit(case.settings.stack_limit).guard(allows).budget(AMPLE_STEPS);
    if case.settings.keep_all {
        parser = parser.keep_all();
    }
    let insertion = dice.pick(&[Some(1), Some(2), Some(u16::MAX), None]);
    parser = parser.repair_costs(dice.pick(&codes).into(), insertion, dice.pick(&[1, 3, u16::MAX]));
    let budget = (dice.below(256) as u64) << dice.below(10);
    let (text, tokens) = write(&case.tokens, dice);
    let about = format!("\n{description}\n{text:?}, {:?}", case.settings);

    let can_refuse = case.grammar.rules.iter().any(|rule| !rule.guard.is_none_or(allows));
    let result = parser.parse_text(&text);
    match &result {
        Ok(tree) => {
            check_ranges(tree, &about);
            // Otherwise there may be no repair, and then recovery drops subtrees without saying which.
            if !can_refuse && case.grammar.levels.is_empty() && insertion.is_some() {
                check_sentence(case, tree, &edited(tokens, tree), &about);
            }
        }
        Err(error) => assert!(can_refuse && error.kind() == ErrorKind::Overconstrained, "{error}{about}"),
    }
    // With guards, a repair does not go back over a token whose action has been called.
    if case.settings.keep_all || case.grammar.rules.iter().any(|rule| rule.guard.is_some()) {
        by_actions(&mut parser, &text, &about);
    } else {
        check_actions(&mut parser, &text, false, &about);
    }
    check_budget(parser, &text, budget, &result, &about);
}

/// The input with the reported edits made.
fn edited(mut tokens: Vec<Token>, tree: &Tree<()>) -> Vec<Token> {
    let edits: Vec<_> = tree.errors().iter().flat_map(|error| error.edits()).collect();
    assert!(edits.is_sorted_by_key(|edit| edit.position), "{edits:?} are out of order");
    // Going backwards keeps the positions of the earlier edits good.
    for edit in edits.into_iter().rev() {
        if edit.inserted {
            tokens.insert(edit.position, (edit.code, None));
        } else {
            assert_eq!(tokens.remove(edit.position), (edit.code, edit.range.clone()), "the token that was deleted");
        }
    }
    tokens
}

/// The tokens are a sentence, and the tree is one of its derivations.
fn check_sentence(case: &Case, tree: &Tree<()>, tokens: &[Token], about: &str) {
    if case.grammar.rules.iter().any(|rule| rule.translation != Translation::Whole) {
        // The tree proves nothing where it leaves tokens out.
        let mut parser = Parser::new(&Grammar::lenient(&case.grammar.to_string()).unwrap()).stack_limit(1);
        let again = parser.parse(tokens.iter().map(|&(code, _)| (code, ()))).unwrap();
        return assert!(again.errors().is_empty(), "{tokens:?} is no sentence{about}");
    }
    let readings = tree.readings();
    for number in [0, readings.len() - 1] {
        let (reading, mut leaves) = (readings.get(number).unwrap(), Vec::new());
        derive(case, reading.root(), Symbol::Nonterminal(case.grammar.start), &mut leaves);
        assert_eq!(leaves, tokens, "the leaves of {reading} after {:?}{about}", tree.errors());
    }
}

/// Checks that the node derives from `symbol` by the grammar's rules, and collects its leaves.
fn derive(case: &Case, node: Node<()>, symbol: Symbol, leaves: &mut Vec<Token>) {
    if let Symbol::Terminal(code) = symbol {
        assert_eq!((node.kind(), node.code()), (NodeKind::Token, Some(code.into())), "{case}");
        return leaves.push((code.into(), node.range().filter(|_| !node.is_inserted())));
    }
    let index: Option<usize> = node.name().strip_prefix('r').and_then(|digits| digits.parse().ok());
    let rule = &case.grammar.rules[index.unwrap_or_else(|| panic!("{node} is from no rule{case}"))];
    assert_eq!((Symbol::Nonterminal(rule.lhs), rule.rhs.len()), (symbol, node.children().len()), "{node}{case}");
    node.children().zip(&rule.rhs).for_each(|(child, &symbol)| derive(case, child, symbol, leaves));
}

/// A budget stops a parse or changes nothing, does the same each time, and pays for every token in the tree.
fn check_budget(parser: Parser<()>, text: &str, budget: u64, unlimited: &Result<Tree<()>, ParseError>, about: &str) {
    let outcome = |result: &Result<Tree<()>, ParseError>| match result {
        Ok(tree) => Ok(format!("{tree:?}")),
        Err(error) => Err(error.kind()),
    };
    let mut parser = parser.budget(budget);
    let limited = parser.parse_text(text);
    assert_eq!(outcome(&limited), outcome(&parser.parse_text(text)), "a second parse in {budget} steps{about}");
    if outcome(&limited) != Err(ErrorKind::OutOfSteps) {
        assert_eq!(outcome(&limited), outcome(unlimited), "a parse in {budget} steps{about}");
    }
    if let Ok(tree) = limited {
        let shifts = tree.root().descendants().filter(|node| node.kind() == NodeKind::Token).count();
        assert!(shifts as u64 <= budget, "{shifts} tokens were shifted in {budget} steps{about}");
    }
}
