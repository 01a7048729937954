use fastrand::Rng;

use super::*;

const LEADING: Units = Units(10);
const WEIGHTS: Weights = Weights {
    fault: 1000,
    doubt: 7,
};

/// A paragraph with a variant for each `(lines, cost)`.
fn block(variants: &[(usize, i64)]) -> Block {
    let variant = |&(lines, cost)| Variant {
        lines,
        cost,
        ..Variant::default()
    };
    Block {
        variants: variants.iter().map(variant).collect(),
        leading: LEADING,
        ..Block::default()
    }
}

fn galley<'a>(blocks: &'a [Block], heights: &'a [Units]) -> Galley<'a> {
    Galley {
        blocks,
        heights,
        start: Spot {
            room: heights[0],
            lines: SHORT_PAGE + 1,
            ..Spot::default()
        },
        weights: WEIGHTS,
    }
}

/// The faults as the blocks are, and the variants chosen, on pages of ten lines.
fn on_ten_lines(blocks: &[Block]) -> (Vec<(usize, FaultKind)>, Vec<usize>) {
    let heights = [LEADING * 10];
    let galley = galley(blocks, &heights);
    let chosen = galley.choose().steps.into_iter();
    (
        galley.forecast(std::iter::repeat(0)).faults,
        chosen.map(|(variant, _)| variant).collect(),
    )
}

fn random_block(random: &mut Rng) -> Block {
    let natural = random.usize(1..12);
    let notes = vec![
        Note {
            need: Units(random.i64(0..3) * 10),
            first_need: Units(random.i64(0..4) * 10),
            height: Units(random.i64(1..4) * 10),
            separator: Units(5),
        };
        usize::from(random.u8(..5) == 0)
    ];
    let mut lengths = vec![natural, natural + 1, (natural - 1).max(1)];
    lengths.truncate(random.usize(1..=3));
    let variant = |lines| Variant {
        lines,
        cost: i64::from(lines != natural) * random.i64(1..700),
        hyphens: (1..lines).filter(|_| random.u8(..5) == 0).collect(),
        hyphen_cost: random.bool().then_some(20),
        notes_after: notes.iter().map(|_| random.usize(..lines)).collect(),
    };
    let variants = lengths.into_iter().map(variant).collect();
    let height = Units([0, 0, 5, 5, 40][random.usize(..5)]);
    Block {
        variants,
        leading: LEADING,
        excess: Units(random.i64(0..2) * 5),
        excess_after: random.usize(..natural),
        is_heading: natural == 1,
        notes,
        gap: Gap {
            height,
            need: Units(random.i64(0..3) * 10),
            carried: height / 20 * 15,
            has_ink: height > LEADING,
            ..Gap::default()
        },
        ..Block::default()
    }
}

fn every_choice(blocks: &[Block]) -> Vec<Vec<usize>> {
    blocks.iter().fold(vec![vec![]], |choices, block| {
        let longer = |choice: Vec<usize>| {
            (0..block.variants.len()).map(move |variant| [&choice[..], &[variant]].concat())
        };
        choices.into_iter().flat_map(longer).collect()
    })
}

#[test]
fn no_choice_is_cheaper_than_the_one_found() {
    let mut changed = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut blocks: Vec<Block> = (0..8).map(|_| random_block(random)).collect();
        blocks[7].gap.ends_chapter = true;
        let heights = [0; 3].map(|_| Units(random.i64(16..30) * 5));
        let galley = galley(&blocks, &heights);
        let choices = every_choice(&blocks).into_iter();
        let least = choices.map(|choice| galley.forecast(choice).cost).min();
        let found = galley.search();
        changed += usize::from(found.iter().any(|&variant| variant > 0));
        assert_eq!(Some(galley.forecast(found).cost), least, "seed {seed}");
    }
    assert!(changed > 150, "{changed}");
}

#[test]
fn widows_and_orphans_are_those_of_lines_dealt_out_one_by_one() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let lengths: Vec<usize> = (0..20).map(|_| random.usize(1..25)).collect();
        let numbered = lengths.iter().enumerate();
        let lines = numbered.flat_map(|(block, &all)| (1..=all).map(move |line| (block, line)));
        let mut expected = Vec::new();
        for (block, line) in lines.skip(9).step_by(10) {
            let after = lengths[block] - line;
            expected.extend((line == 1 && after > 0).then_some((block, FaultKind::Orphan)));
            expected.extend((after == 1).then_some((block, FaultKind::Widow)));
        }
        let blocks: Vec<Block> = lengths.iter().map(|&lines| block(&[(lines, 0)])).collect();
        assert_eq!(on_ten_lines(&blocks).0, expected, "seed {seed}");
    }
}

#[test]
fn a_line_gained_five_pages_back_mends_a_page() {
    let mut blocks = vec![block(&[(5, 0), (6, 300)])];
    blocks.extend(vec![block(&[(10, 0)]); 5]);
    blocks.push(block(&[(6, 0)]));
    let (faults, chosen) = on_ten_lines(&blocks);
    assert_eq!(faults, [(6, FaultKind::Widow)]);
    assert_eq!(chosen, [1, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn one_fault_is_not_traded_for_another() {
    let blocks = [block(&[(8, 0), (9, 1)]), block(&[(3, 0)])];
    assert_eq!(
        on_ten_lines(&blocks),
        (vec![(1, FaultKind::Widow)], vec![0, 0])
    );
}

#[test]
fn a_heading_is_kept_off_the_foot() {
    let mut blocks = [
        block(&[(9, 0), (10, 50)]),
        block(&[(1, 0)]),
        block(&[(5, 0)]),
    ];
    blocks[1].is_heading = true;
    assert_eq!(
        on_ten_lines(&blocks),
        (vec![(1, FaultKind::Heading)], vec![1, 0, 0])
    );
    blocks[0].gap.need = LEADING * 3;
    assert_eq!(on_ten_lines(&blocks), (vec![], vec![0, 0, 0]));
}

#[test]
fn a_tables_head_is_kept_off_the_foot() {
    let mut blocks = [block(&[(8, 0), (9, 5), (7, 50)]), block(&[(5, 0)])];
    blocks[0].gap = Gap {
        height: LEADING * 6,
        carried: LEADING * 6,
        has_ink: true,
        strands: Some((LEADING..=LEADING * 2, FaultKind::TableHead)),
        ..Gap::default()
    };
    assert_eq!(
        on_ten_lines(&blocks),
        (vec![(0, FaultKind::TableHead)], vec![2, 0])
    );
}

#[test]
fn a_short_last_page_is_pulled_back_with_a_line_to_spare_if_it_can_be() {
    let mut blocks = [block(&[(7, 0), (6, 1), (9, 90)]), block(&[(4, 0)])];
    (blocks[1].gap.ends_chapter, blocks[1].gap.may_skip_page) = (true, true);
    let (faults, chosen) = on_ten_lines(&blocks);
    assert!(faults.contains(&(1, FaultKind::ShortLastPage)));
    // The cheap variant fills the page to its trap, and the other makes an orphan.
    assert_eq!(chosen, [1, 0]);
    blocks[0].variants[2].lines = 5;
    assert_eq!(on_ten_lines(&blocks).1, [2, 0]);
}

#[test]
fn a_hyphen_that_cannot_be_taken_out_is_moved_off_the_foot() {
    let mut blocks = [block(&[(5, 0), (6, 50)]), block(&[(10, 0)])];
    blocks[1].variants[0].hyphens = vec![5];
    assert_eq!(
        on_ten_lines(&blocks),
        (vec![(1, FaultKind::Hyphen)], vec![1, 0])
    );
    blocks[1].variants[0].hyphen_cost = Some(20);
    assert_eq!(on_ten_lines(&blocks), (vec![], vec![0, 0]));
}

#[test]
fn a_note_without_room_ends_the_column_before_its_line() {
    let mut blocks = [block(&[(7, 0)]), block(&[(6, 0)])];
    blocks[1].variants[0].notes_after = vec![1];
    blocks[1].notes = vec![Note {
        need: LEADING,
        first_need: LEADING * 3,
        height: LEADING,
        separator: LEADING,
    }];
    assert_eq!(on_ten_lines(&blocks).0, [(1, FaultKind::Orphan)]);
}

#[test]
fn a_note_that_goes_over_whole_takes_no_more_than_its_own_room() {
    let mut blocks = [block(&[(9, 0)]), block(&[(1, 0)]), block(&[(4, 0)])];
    blocks[1].variants[0].notes_after = vec![0];
    blocks[1].notes = vec![Note {
        height: LEADING * 2,
        separator: LEADING * 2,
        ..Note::default()
    }];
    let steps = galley(&blocks, &[LEADING * 10]).choose().steps;
    assert_eq!(steps[2].1.room, LEADING * 6);
}

#[test]
fn what_has_happened_counts_for_more_than_a_forecast() {
    let mut blocks = [block(&[(5, 0), (6, 50)]), block(&[(3, 0)])];
    blocks[1].precedents = vec![Precedent {
        room: LEADING * 5,
        lines: 3,
        to: Spot::default(),
        faults: vec![FaultKind::Widow],
    }];
    assert_eq!(
        on_ten_lines(&blocks),
        (vec![(1, FaultKind::Widow)], vec![1, 0])
    );
}

#[test]
fn the_line_that_reaches_a_trap_is_the_last_before_it() {
    let lines = [0, 1, 12, 13, 24].map(|room| lines_to_trap(Units(room), Units(12)));
    assert_eq!(lines, [1, 1, 1, 2, 2]);
}
