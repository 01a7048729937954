use super::*;
use crate::testing::origin;

const LIMIT: i64 = 1000;

/// Paragraph 3, of so many lines, where page 1 has room for so many.
fn ahead(lines: i64, room: i64) -> TrapAhead {
    TrapAhead {
        key: (3, 0),
        origin: origin(),
        page: 1,
        lines,
        room,
        is_led: false,
    }
}

/// A mender in its second pass, which has been offered changes as paragraph, lines and cost.
fn mender(changes: &[(usize, i64, i64)]) -> PageMender {
    let mut mender = PageMender::default();
    mender.begin_pass(2);
    for &(paragraph, lines, cost) in changes {
        mender.offer(vec![Change {
            key: (paragraph, 0),
            lines,
            cost,
            origin: origin(),
        }]);
    }
    mender
}

#[test]
fn one_line_alone_on_either_page_is_a_fault() {
    let faults = [0, 1, 2, 3, 4, 5].map(|room| ahead(5, room).fault(room, 5));
    let (orphan, widow) = (Some(FaultKind::Orphan), Some(FaultKind::Widow));
    assert_eq!(faults, [None, orphan, None, None, widow, None]);
}

#[test]
fn the_cheapest_change_that_cures_a_widow_is_made() {
    let mut mender = mender(&[(1, -1, 700), (2, 1, 300), (3, 1, 500)]);
    assert_eq!(mender.mend(&ahead(5, 4), LIMIT), Some((1, 0)));
    assert_eq!(
        [1, 2, 3].map(|number| mender.looseness((number, 0))),
        [0, 1, 0]
    );
}

#[test]
fn a_change_that_trades_a_widow_for_an_orphan_is_no_cure() {
    // Of three lines, two fit. With one line less of room, one would.
    assert_eq!(mender(&[(1, 1, 10)]).mend(&ahead(3, 2), LIMIT), None);
    let both = mender(&[(1, 1, 10), (2, 1, 10)]).mend(&ahead(3, 2), LIMIT);
    assert_eq!(both, Some((2, 0)));
}

#[test]
fn a_fault_is_left_and_listed_if_its_cure_passes_the_limit() {
    let mut mender = mender(&[(1, -1, LIMIT + 1)]);
    assert_eq!(mender.mend(&ahead(5, 4), LIMIT), None);
    mender.cross(&ahead(5, 4), true);
    mender.end_pass();
    let listed = |fault: &Fault| (fault.page, fault.kind, fault.mended);
    let faults: Vec<_> = mender.faults().iter().map(listed).collect();
    assert_eq!(faults, [(1, FaultKind::Widow, false)]);
    assert!(!mender.is_unsettled());
}
