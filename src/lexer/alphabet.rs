//! Sorts all characters into the few *letters* that a grammar's patterns can tell apart.

/// A set of characters.
#[derive(Debug)]
pub(super) struct Class {
    ascii: u128,
    /// Inclusive, ascending and apart.
    ranges: Vec<(u32, u32)>,
}

impl Class {
    pub(super) fn new(ranges: Vec<(u32, u32)>) -> Self {
        let members = ranges.iter().take_while(|range| range.0 < 128).flat_map(|&(from, to)| from..=to.min(127));
        Class { ascii: members.fold(0, |bits, member| bits | 1 << member), ranges }
    }

    /// Whether it has some characters beyond ASCII, and not others.
    pub(super) fn tells_wide_apart(&self) -> bool {
        !matches!(self.ranges[self.ranges.partition_point(|range| range.1 < 128)..], [] | [(..=128, 0x10_ffff)])
    }

    /// A bit for each member in ASCII, and the last for any beyond that too.
    pub(super) fn initials(&self) -> u128 {
        self.ascii | u128::from(self.ranges.last().is_some_and(|range| range.1 >= 128)) << 127
    }

    pub(super) fn has(&self, character: Option<char>) -> bool {
        match character.map(u32::from) {
            None => false,
            Some(code @ ..128) => self.ascii >> code & 1 == 1,
            Some(code) => self
                .ranges
                .get(self.ranges.partition_point(|range| range.1 < code))
                .is_some_and(|range| range.0 <= code),
        }
    }
}

/// A letter is a column of the automaton's table. The first four are no characters.
pub(super) type Letter = usize;
/// For a byte beyond ASCII, which must be decoded first.
const WIDE: Letter = 0;
/// The same in a text that is known to be UTF-8. A state that all such characters leave as it is need not decode them.
pub(super) const SURELY_WIDE: Letter = 1;
pub(super) const END: Letter = 2;
const NOT_UTF8: Letter = 3;

#[derive(Debug)]
pub(super) struct Alphabet {
    of_byte: [u8; 256],
    /// The first character of each stretch beyond ASCII that is one letter, with that letter.
    stretches: Vec<(u32, u32)>,
    /// The first character of each letter.
    pub(super) samples: Vec<Option<char>>,
    /// Whether each letter has a character beyond ASCII.
    pub(super) has_wide: Vec<bool>,
}

impl Alphabet {
    pub(super) fn new(classes: &[Class]) -> Self {
        let ends = classes.iter().flat_map(|class| &class.ranges).flat_map(|&(from, to)| [from, to + 1]);
        let mut starts: Vec<u32> = ends.chain(0..=128).chain([0xd800, 0xe000]).collect();
        starts.sort_unstable();
        starts.dedup();
        starts.retain(|&start| char::from_u32(start).is_some());
        // Each class splits the groups that it meets in two. `split` has the last class to split each, and the new part.
        let (mut groups, mut split) = (vec![0; starts.len()], vec![(usize::MAX, 0)]);
        for (number, class) in classes.iter().enumerate() {
            for &(from, to) in &class.ranges {
                let inside =
                    starts.partition_point(|&start| start < from)..starts.partition_point(|&start| start <= to);
                for group in &mut groups[inside] {
                    if split[*group].0 != number {
                        split[*group] = (number, split.len());
                        split.push((usize::MAX, 0));
                    }
                    *group = split[*group].1;
                }
            }
        }
        let (mut of_byte, mut stretches, mut samples) = ([WIDE as u8; 256], Vec::<(u32, u32)>::new(), vec![None; 4]);
        let mut letters = vec![WIDE; split.len()];
        for (start, group) in starts.into_iter().zip(groups) {
            if letters[group] == WIDE {
                letters[group] = samples.len();
                samples.push(char::from_u32(start));
            }
            if start < 128 {
                of_byte[start as usize] = letters[group] as u8;
            } else if stretches.last().is_none_or(|last| last.1 as usize != letters[group]) {
                stretches.push((start, letters[group] as u32));
            }
        }
        let mut has_wide = vec![false; samples.len()];
        stretches.iter().for_each(|&(_, letter)| has_wide[letter as usize] = true);
        Alphabet { of_byte, stretches, samples, has_wide }
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    /// The column of each byte of a text.
    pub(super) fn columns(&self, text: &[u8]) -> [u8; 256] {
        let mut columns = self.of_byte;
        if simdutf8::basic::from_utf8(text).is_ok() {
            columns[128..].fill(SURELY_WIDE as u8);
        }
        columns
    }

    /// The letter at the start of `text`, and its length in bytes.
    #[inline(always)]
    pub(super) fn letter(&self, text: &[u8]) -> (Letter, usize) {
        match text.first() {
            None => (END, 0),
            Some(&byte @ ..128) => (self.of_byte[usize::from(byte)].into(), 1),
            Some(_) => self.wide_letter(text),
        }
    }

    #[inline(never)]
    fn wide_letter(&self, text: &[u8]) -> (Letter, usize) {
        let Some(character) = first_character(text) else { return (NOT_UTF8, 1) };
        let stretch = self.stretches.partition_point(|&(first, _)| first <= character.into()) - 1;
        (self.stretches[stretch].1 as Letter, character.len_utf8())
    }
}

#[inline]
pub(super) fn first_character(text: &[u8]) -> Option<char> {
    let low = |byte: u8| u32::from(byte & 0x3f);
    let (code, least) = match *text {
        [byte @ ..0x80, ..] => (byte.into(), 0),
        [one @ 0xc0..0xe0, two @ 0x80..0xc0, ..] => (low(one) << 6 | low(two), 0x80),
        [one @ 0xe0..0xf0, two @ 0x80..0xc0, three @ 0x80..0xc0, ..] => {
            (low(one & 0xf) << 12 | low(two) << 6 | low(three), 0x800)
        }
        [one @ 0xf0..0xf8, two @ 0x80..0xc0, three @ 0x80..0xc0, four @ 0x80..0xc0, ..] => {
            (low(one & 7) << 18 | low(two) << 12 | low(three) << 6 | low(four), 0x1_0000)
        }
        _ => return None,
    };
    char::from_u32(code).filter(|_| code >= least)
}
