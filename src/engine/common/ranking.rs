//! Ranks with ties.

/// The rank of each value, from 1 for the largest. A value shares the rank of a larger one that
/// it agrees with to the relative `tolerance`, because noise must not look like a difference.
pub(crate) fn ranks(values: &[f64], tolerance: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let (mut ranks, mut leader) = (vec![0; values.len()], 0);
    for (position, &index) in order.iter().enumerate() {
        let (value, leading) = (values[index], values[order[leader]]);
        if value != leading
            && (leading.is_infinite() || leading - value > tolerance * leading.abs())
        {
            leader = position;
        }
        ranks[index] = leader + 1;
    }
    ranks
}

/// The rank of each of some ranges, which must come by falling lower end. Ranges share a rank
/// unless a gap parts them, so a higher rank always means a higher figure.
pub(crate) fn ranks_of_ranges(ranges: &[[f64; 2]]) -> Vec<usize> {
    let mut highest_from = vec![f64::NEG_INFINITY; ranges.len() + 1];
    for (at, [_, high]) in ranges.iter().enumerate().rev() {
        highest_from[at] = high.max(highest_from[at + 1]);
    }
    let mut rank = 1;
    let rank_of = |at: usize| {
        if at > 0 && highest_from[at] < ranges[at - 1][0] {
            rank = at + 1;
        }
        rank
    };
    (0..ranges.len()).map(rank_of).collect()
}
