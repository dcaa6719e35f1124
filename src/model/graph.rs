//! Dependency order and incremental recomputation, for any language's numbered nodes.

use std::sync::OnceLock;

use smallvec::SmallVec;

/// An acyclic graph of what is computed from what.
pub struct Graph {
    order: Vec<u32>,
    ranks: Vec<u32>,
    edges: Vec<(u32, u32)>,
    /// Made on demand, since computing everything once needs only the order.
    dependents: OnceLock<Adjacency>,
}

/// The nodes that wait to be recomputed. They come out inputs first, so each is computed once.
#[derive(Clone)]
pub struct Worklist {
    waiting_ranks: Vec<u64>,
    first_word: usize,
}

struct Adjacency {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// `edges` are (node, its input). `first` and what it needs come before all else in the order.
    /// The error is a cycle: each of its nodes needs the next, and the last needs the first.
    pub fn new(size: usize, edges: Vec<(u32, u32)>, first: Option<u32>) -> Result<Graph, Vec<u32>> {
        const UNSEEN: u32 = u32::MAX;
        const ON_PATH: u32 = u32::MAX - 1;
        let inputs = Adjacency::new(size, edges.iter().copied());
        let mut ranks = vec![UNSEEN; size];
        let mut order = Vec::with_capacity(size);
        let mut path: Vec<(u32, std::slice::Iter<u32>)> = Vec::new();
        for start in first.into_iter().chain(0..size as u32) {
            if ranks[start as usize] == UNSEEN {
                ranks[start as usize] = ON_PATH;
                path.push((start, inputs.of(start).iter()));
            }
            while let Some((node, rest)) = path.last_mut() {
                match rest.next().map(|&input| (input, ranks[input as usize])) {
                    Some((input, UNSEEN)) => {
                        ranks[input as usize] = ON_PATH;
                        path.push((input, inputs.of(input).iter()));
                    }
                    Some((input, ON_PATH)) => {
                        return Err(path
                            .iter()
                            .map(|(node, _)| *node)
                            .skip_while(|node| *node != input)
                            .collect());
                    }
                    Some(_) => {}
                    None => {
                        ranks[*node as usize] = order.len() as u32;
                        order.push(*node);
                        path.pop();
                    }
                }
            }
        }
        Ok(Graph {
            order,
            ranks,
            edges,
            dependents: OnceLock::new(),
        })
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    pub fn rank(&self, node: u32) -> u32 {
        self.ranks[node as usize]
    }

    pub fn dependents(&self, node: u32) -> &[u32] {
        let reversed = self.edges.iter().map(|&(node, input)| (input, node));
        let build = || Adjacency::new(self.order.len(), reversed);
        self.dependents.get_or_init(build).of(node)
    }
}

impl Worklist {
    pub fn new(graph: &Graph) -> Worklist {
        Worklist {
            waiting_ranks: vec![0; graph.order.len().div_ceil(64)],
            first_word: usize::MAX,
        }
    }

    pub fn add(&mut self, graph: &Graph, node: u32) {
        let rank = graph.rank(node) as usize;
        self.waiting_ranks[rank / 64] |= 1 << (rank % 64);
        self.first_word = self.first_word.min(rank / 64);
    }

    pub fn add_all(&mut self, graph: &Graph) {
        self.waiting_ranks.fill(u64::MAX);
        let unused_bits = self.waiting_ranks.len() * 64 - graph.order.len();
        if let Some(last) = self.waiting_ranks.last_mut() {
            *last >>= unused_bits;
        }
        self.first_word = 0;
    }

    pub fn add_dependents(&mut self, graph: &Graph, node: u32) {
        graph
            .dependents(node)
            .iter()
            .for_each(|dependent| self.add(graph, *dependent));
    }

    pub fn take_next(&mut self, graph: &Graph) -> Option<u32> {
        while let Some(word) = self.waiting_ranks.get_mut(self.first_word) {
            if *word != 0 {
                let bit = word.trailing_zeros() as usize;
                *word &= *word - 1;
                return Some(graph.order[self.first_word * 64 + bit]);
            }
            self.first_word += 1;
        }
        None
    }
}

/// Each root, and after it all that is below it, in order. Deep trees need no recursion.
pub fn preorder<T>(roots: &[T], below: fn(&T) -> &[T]) -> impl Iterator<Item = &T> {
    let mut waiting: SmallVec<[&T; 8]> = roots.iter().rev().collect();
    std::iter::from_fn(move || {
        let next = waiting.pop()?;
        waiting.extend(below(next).iter().rev());
        Some(next)
    })
}

impl Adjacency {
    fn new(size: usize, edges: impl DoubleEndedIterator<Item = (u32, u32)> + Clone) -> Adjacency {
        let mut starts = vec![0; size + 1];
        edges
            .clone()
            .for_each(|(from, _)| starts[from as usize] += 1);
        for index in 1..=size {
            starts[index] += starts[index - 1];
        }
        let mut targets = vec![0; starts[size] as usize];
        for (from, to) in edges.rev() {
            starts[from as usize] -= 1;
            targets[starts[from as usize] as usize] = to;
        }
        Adjacency { starts, targets }
    }

    fn of(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
