//! Widening and narrowing, piece by piece.

use lattice_core::{Value, Widen};

use super::element::Union;
use super::merging::{Pieces, closest, coalesced};

impl<V: Value + Widen, const N: usize, S: 'static> Widen for Union<V, N, S> {
    /// Adds a new piece while there is room and it stands apart, and otherwise widens the closest piece by it.
    ///
    /// A piece changes only by the widening of `V`, and goes only into an older one. So the oldest piece becomes
    /// stationary, then the next, and so on.
    fn widen(&self, next: &Self) -> Self {
        let mut pieces: Pieces<V> = self.pieces().iter().cloned().collect();
        for new in next.pieces() {
            if pieces.iter().any(|piece| new.is_within(piece)) {
                continue;
            }
            let touches = |piece: &V| piece.overlaps(new) || coalesced(piece, new).is_some();
            let must_widen = pieces.len() == N && !pieces.iter().any(touches);
            let candidates = pieces.iter().enumerate().filter(|(_, piece)| must_widen || touches(piece));
            match closest(candidates.map(|(position, piece)| (position, piece, new))) {
                Some((position, join)) => pieces[position] = pieces[position].widen(&join),
                None => pieces.push(new.clone()),
            }
            while let Some((older, younger)) = redundant_pair(&pieces) {
                let gone = pieces.remove(younger);
                pieces[older] = pieces[older].widen(&pieces[older].join(&gone));
            }
        }
        Self::from_pieces(pieces)
    }

    /// Narrows each piece by what `next` has within it.
    fn narrow(&self, next: &Self) -> Self {
        self.narrowed(|piece| {
            let inside = next.pieces().iter().filter(|part| part.is_within(piece)).cloned();
            inside
                .reduce(|a, b| a.join(&b))
                .map(|all| if all.is_within(piece) { piece.narrow(&all) } else { piece.clone() })
        })
    }
}

/// The positions of two pieces that one could stand for.
fn redundant_pair<V: Value>(pieces: &[V]) -> Option<(usize, usize)> {
    let mut pairs = (0..pieces.len()).flat_map(|younger| (0..younger).map(move |older| (older, younger)));
    pairs.find(|(older, younger)| {
        let (a, b) = (&pieces[*older], &pieces[*younger]);
        a.is_within(b) || b.is_within(a) || coalesced(a, b).is_some()
    })
}
