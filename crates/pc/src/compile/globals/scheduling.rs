//! Posting cumulative, disjunctive and non-overlapping rectangles.

use lattice_core::global::Empty;
use lattice_core::{Expression, Outcome};

use crate::compile::Compiler;
use crate::propagators::global::{Disjunctive, Rectangles, Rules, Task, Timetable, TimetableEdgeFinding};
use crate::propagators::specialised::Operand;

fn operands_of(tasks: &[Task]) -> Vec<Operand> {
    tasks.iter().flat_map(|task| task.operands()).collect()
}

impl Compiler<'_> {
    pub(super) fn cumulative(&mut self, terms: &[Expression]) -> Outcome<bool> {
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let (tasks, capacity) = (operands.as_chunks().0, operands[operands.len() - 1]);
        let amounts: Vec<_> = tasks.iter().flat_map(|[_, duration, demand]| [*duration, *demand]).collect();
        self.confine_all(&[&amounts[..], &[capacity]].concat(), &(0..).into())?;
        let domain = self.pc.words();
        let tasks: Vec<Task> = (tasks.iter())
            .map(|&[start, duration, demand]| Task { start, duration, demand })
            .filter(|task| task.duration.high(domain) > 0 && task.demand.high(domain) > 0)
            .collect();
        if tasks.iter().map(|task| task.demand.high(domain)).sum::<i64>() <= capacity.low(domain) {
            return Ok(true);
        }
        // No two tasks that each take over half of the resource run together.
        let is_large = |task: &&Task| 2 * task.demand.low(domain) > capacity.high(domain);
        let large: Vec<_> = tasks.iter().filter(is_large).map(|task| (task.start, task.duration)).collect();
        self.install_on(
            Timetable::new(self.pc.words(), &tasks, capacity),
            &[operands_of(&tasks), vec![capacity]].concat(),
        );
        if let Some(energy) =
            TimetableEdgeFinding::new(&tasks, capacity, self.pc.words()).filter(|_| large.len() < tasks.len())
        {
            self.install_filter(energy, &[operands_of(&tasks), vec![capacity]].concat());
        }
        if large.len() > 2 {
            let watched: Vec<_> = large.iter().flat_map(|(start, duration)| [*start, *duration]).collect();
            self.install_filter(Disjunctive::new(&large, Empty::Anywhere, Rules::Sets), &watched);
        }
        Ok(true)
    }

    pub(super) fn disjunctive(&mut self, terms: &[Expression], empty: Empty) -> Outcome<bool> {
        let Some(operands) = self.arguments(terms)? else { return Ok(false) };
        let tasks: Vec<_> = operands.chunks(2).map(|task| (task[0], task[1])).collect();
        self.confine_all(&tasks.iter().map(|task| task.1).collect::<Vec<_>>(), &(0..).into())?;
        self.install_on(Disjunctive::new(&tasks, empty, Rules::Precedences), &operands);
        if tasks.len() > 2 {
            self.install_filter(Disjunctive::new(&tasks, empty, Rules::Sets), &operands);
        }
        Ok(true)
    }

    pub(super) fn non_overlapping(&mut self, terms: &[Expression], empty: Empty) -> Outcome<bool> {
        let Some(sides) = self.arguments(terms)? else { return Ok(false) };
        let rectangles = Rectangles::new(&sides, empty, self.pc.parts().context);
        self.install_on(rectangles, &sides);
        // The rectangles that cross one line fit side by side along it.
        for (along, across) in [(0, 1), (1, 0)] {
            let domain = self.pc.words();
            let proper = sides.chunks(4).filter(|sides| sides[2..].iter().all(|size| size.low(domain) >= 0));
            let low = proper.clone().map(|sides| sides[across].low(domain)).min();
            let high =
                proper.clone().map(|sides| sides[across].high(domain) + sides[2 + across].high(domain)).max();
            let tasks: Vec<Task> = proper
                .map(|sides| Task {
                    start: sides[along],
                    duration: sides[2 + along],
                    demand: sides[2 + across],
                })
                .collect();
            if let Some((low, high)) = low.zip(high).filter(|_| tasks.len() > 2) {
                self.install_filter(
                    Timetable::new(self.pc.words(), &tasks, Operand::Constant(high - low)),
                    &operands_of(&tasks),
                );
            }
        }
        Ok(true)
    }
}
