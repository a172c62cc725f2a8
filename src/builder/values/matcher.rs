//! Finds the longest token that a string starts with.
//!
//! The tokens form a trie, whose nodes lie in one hash table. A node's place comes from the
//! bytes that lead to it and not from its parent, so the reads of one match do not wait for
//! each other. Each node names its parent and its last byte, which makes the match exact.

/// A token's index, as the file stores it.
pub(super) type Code = u16;

/// The code of a node at which no token ends.
const NO_CODE: Code = Code::MAX;
/// The number of the empty string's node. Every other node has its place plus 2, so that no
/// node's `parent_and_byte` is 0.
const ROOT: u32 = 1;

#[derive(Clone, Copy)]
struct Node {
    /// 0 in a place that is free.
    parent_and_byte: u32,
    code: Code,
}

pub(super) struct Matcher {
    nodes: Vec<Node>,
}

/// How far a walk through the trie has come.
#[derive(Clone, Copy)]
struct Walk {
    node: u32,
    hash: u32,
}

impl Walk {
    const START: Self = Self { node: ROOT, hash: 1 };
}

impl Matcher {
    /// The code of each token is its index. Every byte that will be met must be a token.
    pub(super) fn new(tokens: &[impl AsRef<[u8]>]) -> Self {
        let free = Node { parent_and_byte: 0, code: NO_CODE };
        let mut matcher = Self { nodes: vec![free; count_prefixes(tokens) * 2 + 1] };
        for (code, token) in tokens.iter().enumerate() {
            let (mut walk, mut place) = (Walk::START, 0);
            for &byte in token.as_ref() {
                let parent_and_byte = walk.node << 8 | u32::from(byte);
                place = matcher.step(&mut walk, byte);
                matcher.nodes[place].parent_and_byte = parent_and_byte;
            }
            matcher.nodes[place].code = code as Code;
        }
        matcher
    }

    /// Cuts `text` into tokens, each the longest that fits. The shortest possible row of
    /// tokens is only 1.5% shorter, and takes four times as long to find.
    #[inline]
    pub(super) fn codes(&self, mut text: &[u8]) -> impl Iterator<Item = Code> {
        std::iter::from_fn(move || {
            let (code, len) = self.longest(text)?;
            text = &text[len..];
            Some(code)
        })
    }

    /// The code and the length of the longest token at the start of `text`.
    #[inline]
    pub(super) fn longest(&self, text: &[u8]) -> Option<(Code, usize)> {
        let (mut walk, mut longest) = (Walk::START, (NO_CODE, 0));
        for (index, &byte) in text.iter().enumerate() {
            let node = self.nodes[self.step(&mut walk, byte)];
            if node.parent_and_byte == 0 {
                break;
            }
            let is_token = node.code != NO_CODE;
            longest = std::hint::select_unpredictable(is_token, (node.code, index + 1), longest);
        }
        (longest.0 != NO_CODE).then_some(longest)
    }

    /// Follows `byte`. Returns the place of the node that it leads to, or else a free place.
    #[inline(always)]
    fn step(&self, walk: &mut Walk, byte: u8) -> usize {
        let wanted = walk.node << 8 | u32::from(byte);
        walk.hash = (walk.hash.rotate_left(13) ^ u32::from(byte)).wrapping_mul(0x9e37_79b1);
        let mut place = ((u64::from(walk.hash) * self.nodes.len() as u64) >> 32) as usize;
        while self.nodes[place].parent_and_byte != wanted && self.nodes[place].parent_and_byte != 0
        {
            place = if place + 1 == self.nodes.len() { 0 } else { place + 1 };
        }
        walk.node = place as u32 + 2;
        place
    }
}

/// The number of distinct prefixes of the tokens, which is that of the nodes.
fn count_prefixes(tokens: &[impl AsRef<[u8]>]) -> usize {
    let mut sorted: Vec<&[u8]> = tokens.iter().map(AsRef::as_ref).collect();
    sorted.sort_unstable();
    let mut previous: &[u8] = &[];
    let new_bytes = sorted.into_iter().map(|token| {
        let shared = token.iter().zip(previous).take_while(|(a, b)| a == b).count();
        previous = token;
        token.len() - shared
    });
    new_bytes.sum()
}
