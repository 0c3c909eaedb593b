//! Lowers comparisons, jumps and switches.

use lslvm_bytecode::{Case, Comparison, Constant, ConstantId, Operand, Pc, Place, Storage};

use super::operands::Gain;
use super::{JumpFields, Lowering, PendingJump};
use crate::Position;
use crate::exec::dispatch::{Handler, SEGMENT, handler};
use crate::exec::op::{A, B, Op};
use crate::exec::ops::compare::{
    BranchOn, Compares, EqualsShortText, IsUndef, Test, ValueOf, number_branches, number_values,
};
use crate::exec::ops::control::{DenseSwitch, Jump, SparseSwitch, StringSwitch};
use crate::value::Text;

impl Lowering<'_> {
    fn link_jump(&mut self, op: usize, fields: JumpFields, target: Pc) {
        let fuel = (self.bias + 1) as i32 - (target.0 % SEGMENT) as i32;
        let target = self.executable.instruction_number(Position { pc: target, ..self.at });
        self.output.jumps.push(PendingJump { op, fields, target, fuel });
    }

    pub(super) fn jump(&mut self, target: Pc) {
        let op = self.emit(handler::<Jump>, &[]);
        self.link_jump(op, JumpFields::InOp, target);
    }

    pub(super) fn branch(&mut self, op: Comparison, sides: [Operand; 2], when: bool, target: Pc) {
        let [left, right] = sides.map(|side| self.argument(side));
        let (mirrored, arguments) = if left.is_constant() || right.is_latest {
            (op.mirrored(), [right, left])
        } else {
            (op, [left, right])
        };
        let variants = match (self.storage(sides[0]), when) {
            (Storage::Integer, true) => Some(number_branches::<i32, true>(mirrored)),
            (Storage::Integer, false) => Some(number_branches::<i32, true>(mirrored.negated())),
            (Storage::Float, true) => Some(number_branches::<f64, true>(mirrored)),
            (Storage::Float, false) => Some(number_branches::<f64, false>(mirrored)),
            _ => None,
        };
        let op = match variants {
            Some(variants) => self.choose(variants, B, &arguments),
            None => self.test(op, sides, when, None),
        };
        let op = self.push(op);
        self.link_jump(op, JumpFields::InOp, target);
    }

    pub(super) fn compare(&mut self, op: Comparison, to: Place, sides: [Operand; 2]) {
        let arguments = [to.into(), sides[0], sides[1]].map(|operand| self.argument(operand));
        let op = match self.storage(sides[0]) {
            Storage::Integer => self.choose(number_values::<i32>(op), A, &arguments),
            Storage::Float => self.choose(number_values::<f64>(op), A, &arguments),
            _ => self.test(op, sides, true, Some(to)),
        };
        self.push(op);
    }

    /// A comparison of anything but numbers: a value if there is a place for it, else a branch.
    fn test(&mut self, op: Comparison, sides: [Operand; 2], when: bool, to: Option<Place>) -> Op {
        fn using<T: Test>(to: Option<Place>) -> Handler {
            if to.is_some() { handler::<ValueOf<T>> } else { handler::<BranchOn<T>> }
        }
        let (op, [left, right]) = match sides {
            [left @ Operand::Constant(_), right] => (op.mirrored(), [right, left]),
            _ => (op, sides),
        };
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        let when_equal = (op == Comparison::Equal) == when;
        let (handler, when) = match self.constant(right) {
            Some(Constant::Undef) => (using::<IsUndef>(to), when_equal),
            Some(Constant::String(text)) if is_equality && Text::size_for(text.len()) == 0 => {
                (using::<EqualsShortText>(to), when_equal)
            }
            _ => (using::<Compares>(to), when),
        };
        let how = Compares::field(op, self.storage(left));
        let [left, right] = [left, right].map(|side| self.consume(side, Gain::Small).0);
        let to = to.map_or(0, |to| self.address(to));
        Op::new(handler, &[to, left, right, 0, when.into(), how])
    }

    pub(super) fn switch(&mut self, value: Operand, cases: &[Case], default: Pc) {
        let bound = |id: ConstantId| match self.constant(Operand::Constant(id)) {
            Some(Constant::Integer(value)) => i64::from(*value),
            _ => self.address(Operand::Constant(id)).into(),
        };
        let ranges: Vec<_> =
            cases.iter().map(|case| (bound(case.low), bound(case.high), case.target)).collect();
        let is_string = self.storage(value) == Storage::String;
        let value = self.consume(value, Gain::Small).0;

        if let (Some(&(least, ..)), Some(&(_, most, _))) = (ranges.first(), ranges.last())
            && !is_string
            && most - least < 4 * ranges.len() as i64 + 16
        {
            let mut targets = vec![default; (most - least) as usize + 2];
            for (low, high, target) in ranges {
                targets[(low - least) as usize..=(high - least) as usize].fill(target);
            }
            let fields = [least as u32, value, targets.len() as u32];
            let rows = targets.into_iter().map(|target| ([], target));
            self.emit_switch(handler::<DenseSwitch>, fields, rows);
        } else {
            let search = if is_string { handler::<StringSwitch> } else { handler::<SparseSwitch> };
            let fields = [0, value, ranges.len() as u32 + 1];
            let rows = ranges.into_iter().map(|(low, high, to)| ([low as u32, high as u32], to));
            self.emit_switch(search, fields, rows.chain([([0, 0], default)]));
        }
    }

    /// Each row of the table is some words and then a jump.
    fn emit_switch<const N: usize>(
        &mut self,
        handler: Handler,
        fields: [u32; 3],
        rows: impl Iterator<Item = ([u32; N], Pc)>,
    ) {
        let op = self.emit_with_table(handler, &fields, &[]);
        for (words, target) in rows {
            self.output.tables.extend(words);
            self.link_jump(op, JumpFields::InTable(self.output.tables.len()), target);
            self.output.tables.extend([0, 0]);
        }
    }
}
