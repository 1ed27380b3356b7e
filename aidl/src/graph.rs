//! Order and cycles among things that refer to each other. Nothing here recurses, as a chain of
//! references can be as long as the input.

use std::collections::{HashMap, HashSet, VecDeque};

/// Nodes are numbers, and each edge carries an `E` that says where it was written.
pub(crate) struct Graph<E> {
    edges: Vec<Vec<(usize, E)>>,
}

/// The groups of nodes that can all reach each other.
pub(crate) struct Components {
    /// Every node, after those that it refers to, as far as cycles allow.
    pub(crate) order: Vec<usize>,
    of: Vec<Option<usize>>,
}

impl<E> Graph<E> {
    pub(crate) fn new(nodes: usize) -> Self {
        Self { edges: std::iter::repeat_with(Vec::new).take(nodes).collect() }
    }

    pub(crate) fn add(&mut self, from: usize, to: usize, edge: E) {
        self.edges[from].push((to, edge));
    }

    /// Tarjan's algorithm.
    pub(crate) fn components(&self) -> Components {
        let nodes = self.edges.len();
        let mut found = Components { order: Vec::with_capacity(nodes), of: vec![None; nodes] };
        // When each node was entered, from 1, and the earliest unplaced node that it reaches.
        let (mut entered, mut earliest) = (vec![0; nodes], vec![0; nodes]);
        let (mut clock, mut unplaced, mut path) = (0usize, Vec::new(), Vec::new());
        for start in 0..nodes {
            if entered[start] == 0 {
                path.push((start, 0));
            }
            while let Some((node, next_edge)) = path.pop() {
                if entered[node] == 0 {
                    clock += 1;
                    (entered[node], earliest[node]) = (clock, clock);
                    unplaced.push(node);
                }
                match self.edges[node].get(next_edge) {
                    Some(&(to, _)) if entered[to] == 0 => path.extend([(node, next_edge), (to, 0)]),
                    Some(&(to, _)) => {
                        if found.of[to].is_none() {
                            earliest[node] = earliest[node].min(earliest[to]);
                        }
                        path.push((node, next_edge + 1));
                    }
                    None if earliest[node] == entered[node] => {
                        while let Some(member) =
                            unplaced.pop_if(|last| entered[*last] >= entered[node])
                        {
                            found.of[member] = Some(node);
                            found.order.push(member);
                        }
                    }
                    None => {}
                }
            }
        }
        found
    }

    /// One cycle from each component that has a `faulty` edge: its nodes, each with the edge that
    /// leaves it, starting with that edge.
    pub(crate) fn cycles(
        &self,
        components: &Components,
        faulty: impl Fn(&E) -> bool,
    ) -> Vec<Vec<(usize, &E)>> {
        let mut reported = HashSet::new();
        let mut cycles = Vec::new();
        for (from, edges) in self.edges.iter().enumerate() {
            for (to, edge) in edges {
                let component = components.of[from];
                if component == components.of[*to] && faulty(edge) && reported.insert(component) {
                    let mut cycle = self.shortest_path(*to, from, components);
                    cycle.insert(0, (from, edge));
                    cycles.push(cycle);
                }
            }
        }
        cycles
    }

    /// The way between two nodes of one component.
    fn shortest_path(
        &self,
        start: usize,
        goal: usize,
        components: &Components,
    ) -> Vec<(usize, &E)> {
        let mut reached_by = HashMap::new();
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            for (to, edge) in &self.edges[node] {
                if *to != start && components.of[*to] == components.of[start] {
                    reached_by.entry(*to).or_insert_with(|| {
                        queue.push_back(*to);
                        (node, edge)
                    });
                }
            }
        }
        let steps = std::iter::successors(reached_by.get(&goal), |(node, _)| reached_by.get(node));
        let mut path: Vec<_> = steps.copied().collect();
        path.reverse();
        path
    }
}
