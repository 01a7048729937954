//! Tells the traps that end a column from those in the middle of one, as under a drop cap.

use std::collections::BTreeMap;

use crate::units::Units;

#[derive(Clone, Copy, Default)]
struct Record {
    /// The lowest trap that has followed it in one column.
    next: Units,
    /// How much more often text has gone on below it than to a new column. A table may run past
    /// the trap at the foot, so once is no proof.
    balance: i64,
}

/// What has happened at each position where a trap has stood.
#[derive(Clone, Default)]
pub struct Traps(BTreeMap<Units, Record>);

impl Traps {
    /// Text has gone on below `trap`, towards a lower one.
    pub fn pass(&mut self, trap: Units, next: Units) {
        let record = self.0.entry(trap).or_default();
        (record.next, record.balance) = (next.max(record.next), record.balance + 1);
    }

    pub fn end_column(&mut self, trap: Units) {
        self.0.entry(trap).or_default().balance -= 1;
    }

    /// The trap that has ended the most columns.
    pub fn usual_foot(&self) -> Option<Units> {
        let traps = self.0.iter().rev();
        traps
            .min_by_key(|(_, record)| record.balance)
            .map(|(&trap, _)| trap)
    }

    /// The trap that ends the column, at or below `trap`.
    pub fn foot_below(&self, mut trap: Units) -> Units {
        while let Some(record) = self.0.get(&trap).filter(|record| record.balance > 0) {
            trap = record.next;
        }
        trap
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trap_that_mostly_ends_the_column_is_its_foot() {
        let [cap, foot, edge] = [100, 600, 700].map(Units);
        let mut traps = Traps::default();
        traps.pass(cap, foot);
        traps.end_column(foot);
        traps.end_column(foot);
        traps.pass(foot, edge);
        assert_eq!([cap, foot].map(|trap| traps.foot_below(trap)), [foot; 2]);
        assert_eq!(traps.usual_foot(), Some(foot));
    }
}
