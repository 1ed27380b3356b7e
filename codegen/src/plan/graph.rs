//! Graphs over a model's types, by index. Nothing here recurses, as a chain of types may be long.

/// For each node, whether it is one of `starts` or can be reached from one.
pub(super) fn reachable(edges: &[Vec<usize>], starts: impl Iterator<Item = usize>) -> Vec<bool> {
    let mut seen = vec![false; edges.len()];
    let mut pending: Vec<_> = starts.collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            pending.extend(&edges[node]);
        }
    }
    seen
}

pub(super) fn reversed(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    reversed
}

/// A label for each node, which two nodes share if each reaches the other (Kosaraju's algorithm).
pub(super) fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut unvisited_edges: Vec<_> = edges.iter().map(|targets| targets.iter()).collect();
    let mut seen = vec![false; edges.len()];
    let mut finished = Vec::with_capacity(edges.len());
    for start in 0..edges.len() {
        let mut path = Vec::from_iter((!seen[start]).then_some(start));
        while let Some(&node) = path.last() {
            seen[node] = true;
            match unvisited_edges[node].find(|&&next| !seen[next]) {
                Some(&next) => path.push(next),
                None => finished.extend(path.pop()),
            }
        }
    }

    let reversed = reversed(edges);
    let mut labels = vec![None; edges.len()];
    for &root in finished.iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if labels[node].is_none() {
                labels[node] = Some(root);
                pending.extend(&reversed[node]);
            }
        }
    }
    labels.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_nodes_on_one_cycle_share_a_component() {
        let labels = components(&[vec![1], vec![2], vec![1, 3], vec![], vec![0]]);
        let shared: Vec<_> = labels.iter().map(|label| *label == labels[1]).collect();
        assert_eq!(shared, [false, true, true, false, false]);
        assert_ne!(labels[0], labels[4]);
    }
}
