//! Restoring. Nothing in the bytes is trusted: the interpreter relies on what is checked here.

use std::sync::Arc;

use hashbrown::HashMap;
use lslvm_bytecode::{Callee, Instruction, Signature, Storage, codec};

use super::{RestoreError, SavedActivity, SavedHead, SavedObject, SavedStack, Shape, Token};
use crate::exec::Stack;
use crate::heap::{Array, Delegate, Exception, Exit, Heap, Object, Reason};
use crate::meter::Meter;
use crate::script::activity::{Activity, CrashSite, Phase, Suspension};
use crate::script::{MAX_MEMORY, Position, Script, kept};
use crate::slot::{Held, Slots};
use crate::trap::Trap;
use crate::value::{List, Text, Value};
use crate::{Executable, Rotation, Vector};

type Checked<T> = Result<T, RestoreError>;

const LACKS_VALUE: &str = "it lacks a value";

fn require(holds: bool, or_else: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(RestoreError::Inconsistent(or_else)) }
}

fn found<T>(item: Option<T>, or_else: &'static str) -> Checked<T> {
    item.ok_or(RestoreError::Inconsistent(or_else))
}

impl From<Trap> for RestoreError {
    fn from(_: Trap) -> Self {
        Self::Inconsistent("it holds a value that is too large, or a key that no array can have")
    }
}

impl Script {
    /// The script that [`Script::save`] saved, given the same program.
    pub fn restore(executable: Arc<Executable>, mut bytes: &[u8]) -> Result<Self, RestoreError> {
        let saved: SavedHead<'_> = codec::decode_next(&mut bytes)?;
        require(saved.memory_limit <= MAX_MEMORY as u64, "its limit on memory is too high")?;
        require(
            saved.state.index() < executable.program().states.len(),
            "its state does not exist",
        )?;
        // Everything is put straight into the script, whose `Drop` then cleans up after an error.
        let mut script = Self::blank(executable, saved.memory_limit as usize);
        script.state = saved.state;
        script.heap.hash_codes_given = saved.hash_codes_given;
        for event in saved.queue {
            require(event.is_well_formed(), "a queued event has the wrong arguments")?;
            script.queue.push(event.into_owned());
        }

        let Self { executable, heap, globals, activity, .. } = &mut script;
        let mut reader = Reader {
            executable,
            meter: Meter::new(executable.program().dialect, MAX_MEMORY + MAX_MEMORY / 2),
            bytes,
            tokens: 0,
            allocations: Vec::new(),
            objects: Vec::new(),
        };
        let entry_counts = reader.allocate_objects(heap)?;
        reader.tokens = codec::decode_next(&mut reader.bytes)?;
        // Each token takes a byte at least.
        require(reader.tokens <= reader.bytes.len(), LACKS_VALUE)?;
        reader.fill(&globals.slots(executable))?;
        if let Some(saved) = saved.activity {
            reader.activity(activity.insert(Box::new(Activity::new(saved.phase))), saved)?;
        }
        for (index, entries) in entry_counts.into_iter().enumerate() {
            reader.fill_object(heap, &reader.objects[index].clone(), entries)?;
        }
        require(
            reader.tokens == 0 && reader.bytes.is_empty(),
            "it has values that belong nowhere",
        )?;
        drop(reader);
        Ok(script)
    }
}

struct Reader<'a> {
    executable: &'a Executable,
    meter: Meter,
    /// What is still to be read.
    bytes: &'a [u8],
    /// How many tokens those bytes still hold.
    tokens: usize,
    /// Each with how deep it nests lists.
    allocations: Vec<(Value, u8)>,
    objects: Vec<Value>,
}

impl<'a> Reader<'a> {
    fn activity(&mut self, activity: &mut Activity, saved: SavedActivity<'_>) -> Checked<()> {
        let program = self.executable.program();
        let nested = self.stack(&mut activity.stack, &saved.stack)?;
        if let Some(stack) = &saved.crash_site {
            let site = CrashSite { exception: Value::UNDEF, stack: Stack::default() };
            let site = activity.crash_site.insert(Box::new(site));
            self.stack(&mut site.stack, stack)?;
            site.exception = self.value()?;
        }
        let is_calling = saved.stack.is_top_calling;
        let has_failed = matches!(saved.suspension, Some(Suspension::Failed(_)));
        let is_in_import =
            saved.stack.frames.last().is_some_and(|top| self.is_at_import(top.position));
        let fits = match saved.suspension {
            None | Some(Suspension::Sleep { .. }) => !is_calling,
            Some(Suspension::Dequeue(_) | Suspension::Host) => is_calling && is_in_import,
            Some(Suspension::Failed(_)) => true,
        };
        require(fits, "it waits for a call that it is not in")?;
        require(has_failed || nested == saved.nests.len(), "its nested handlers do not match")?;
        let exists = match saved.phase {
            Phase::Handling | Phase::Initializing => true,
            Phase::Leaving(state) => state.index() < program.states.len(),
            Phase::Calling(function) => saved.stack.frames[0].position.function == function,
        };
        require(exists, "its handler is not the one that it claims")?;
        activity.suspension = saved.suspension;
        activity.detected = saved.detected.into_owned();
        activity.nests = saved.nests.into_owned();
        Ok(())
    }

    fn is_at_import(&self, position: Position) -> bool {
        let instruction = self.executable.instruction(position);
        matches!(instruction, Instruction::Call { callee: Callee::Import(_), .. })
    }

    /// Gives the number of nested handlers.
    fn stack(&mut self, stack: &mut Stack, saved: &SavedStack) -> Checked<usize> {
        let executable = self.executable;
        require(!saved.frames.is_empty(), "its handler has no frame")?;
        let (mut live, mut nested) = (HashMap::new(), 0);
        for (depth, frame) in saved.frames.iter().enumerate() {
            let Position { function, pc } = frame.position;
            require(executable.has_position(frame.position), "a frame is outside the code")?;
            match stack.top() {
                Some(top) if !self.is_at_import(top.position) => {
                    require(stack.push_callee(executable, function), "a frame has no caller")?;
                }
                top => {
                    nested += usize::from(top.is_some());
                    stack.push_handler(executable, function);
                }
            }
            let is_calling = depth + 1 < saved.frames.len() || saved.is_top_calling;
            stack.go_to(executable, pc, is_calling);
            let top = found(stack.top(), "its handler has no frame")?;
            // Sparse frames are cheap to claim, so their memory is counted too.
            self.meter.reserve(executable.frames[function.index()].size as usize)?;

            let slots = stack.registers(executable, top);
            require(frame.registers.is_sorted(), "a frame's registers are out of order")?;
            for register in &frame.registers {
                require(register.index() < slots.len(), "a register does not exist")?;
                slots.set(register.index(), self.held(slots.storage(register.index()))?);
            }
            let live = live.entry((frame.position, is_calling));
            let live = live.or_insert_with(|| kept::live(executable, top));
            let has_all = live.iter().all(|needed| frame.registers.binary_search(needed).is_ok());
            require(has_all, "a frame lacks a value that it needs")?;
        }
        Ok(nested)
    }

    /// Makes every object, empty. Gives for each the entries that it has if it is an array.
    fn allocate_objects(&mut self, heap: &mut Heap) -> Checked<Vec<u32>> {
        let (mut entry_counts, mut unclaimed) = (Vec::new(), self.bytes.len());
        for _ in 0..codec::decode_next::<u64>(&mut self.bytes)? {
            let object: SavedObject = codec::decode_next(&mut self.bytes)?;
            let reference = self.allocate(heap, &object, &mut unclaimed)?;
            heap.set_hash_code(&reference, object.hash_code);
            self.objects.push(reference);
            entry_counts.push(if let Shape::Array(count) = object.shape { count } else { 0 });
        }
        Ok(entry_counts)
    }

    /// Each slot of an object needs a byte to fill it, which bounds what a claim can cost.
    fn allocate(
        &mut self,
        heap: &mut Heap,
        saved: &SavedObject,
        unclaimed: &mut usize,
    ) -> Checked<Value> {
        const NO_TYPE: &str = "an object's type does not exist";
        let (executable, meter) = (self.executable, &mut self.meter);
        let program = executable.program();
        let mut claim = |slots: usize| {
            *unclaimed = found(unclaimed.checked_sub(slots), "an object lacks its contents")?;
            Checked::Ok(())
        };
        Ok(match &saved.shape {
            Shape::Instance(class) => {
                require(class.index() < program.classes.len(), NO_TYPE)?;
                let class = executable.classes.get(*class);
                claim(class.fields(program).slots.len())?;
                heap.new_instance(meter, executable, class)?
            }
            Shape::FixedArray(id, lengths) => {
                let ty = found(program.fixed_arrays.get(id.index()), NO_TYPE)?;
                let fits = lengths.iter().all(|length| i32::try_from(*length).is_ok());
                require(fits && ty.rank as usize == lengths.len(), "an array has the wrong shape")?;
                claim(lengths.iter().fold(1, |all: usize, n| all.saturating_mul(*n as usize)))?;
                heap.new_fixed_array(meter, executable, *id, lengths)?
            }
            Shape::Array(_) => heap.add(meter, Array::default())?,
            &Shape::Delegate(ty, function) => {
                require(ty.index() < program.delegates.len(), NO_TYPE)?;
                require(function.index() < program.functions.len(), "a function does not exist")?;
                heap.add(meter, Delegate { ty, function, receiver: Value::UNDEF })?
            }
            Shape::Exception(reason, trace) => {
                let leads_nowhere = matches!(reason,
                    Reason::Exit(Exit::ChangeState(state)) if state.index() >= program.states.len());
                let is_in_code = trace.iter().all(|position| executable.has_position(*position));
                let is_sound = is_in_code && !leads_nowhere && trace.len() <= Exception::MAX_TRACE;
                require(is_sound, "an exception points outside the program")?;
                let (reason, trace) = (*reason, trace.clone());
                heap.add(meter, Exception { reason, value: Value::UNDEF, trace, catcher: None })?
            }
        })
    }

    fn fill_object(&mut self, heap: &mut Heap, reference: &Value, entries: u32) -> Checked<()> {
        if let Some(array) = heap.get_mut::<Array>(reference) {
            for _ in 0..entries {
                let (key, value) = (self.value()?, self.value()?);
                array.set(&mut self.meter, &key, value)?;
            }
        } else if let Some(exception) = heap.get_mut::<Exception>(reference) {
            exception.value = self.value()?;
        } else if let Some(delegate) = heap.get_mut::<Delegate>(reference) {
            delegate.receiver = self.value()?;
            let program = self.executable.program();
            let Signature { parameters, result } =
                &program.delegates[delegate.ty.index()].signature;
            let receiver = (!delegate.receiver.is_undef()).then_some(&Storage::Object);
            let target = &self.executable.function(delegate.function).signature;
            let takes_them = receiver.into_iter().chain(parameters).eq(&target.parameters);
            require(takes_them && *result == target.result, "a delegate has the wrong signature")?;
        }
        match heap.object(self.executable, reference) {
            Some(Object::Instance(_, fields)) => self.fill(&fields),
            Some(Object::FixedArray(array)) => (0..array.len()).try_for_each(|index| {
                array.set(index, self.held(array.storage())?);
                Ok(())
            }),
            _ => Ok(()),
        }
    }

    fn fill(&mut self, slots: &Slots<'_>) -> Checked<()> {
        for index in 0..slots.len() {
            slots.set(index, self.held(slots.storage(index))?);
        }
        Ok(())
    }

    fn held(&mut self, storage: Storage) -> Checked<Held> {
        const WRONG_TYPE: &str = "a value has the wrong type";
        if storage.is_reference() {
            return found(Held::unboxed(self.value()?, storage), WRONG_TYPE);
        }
        Ok(match (self.token()?, storage) {
            (Token::Integer(value), Storage::Integer) => Held::Integer(value),
            (Token::Float(value), Storage::Float) => Held::Float(value),
            (Token::Vector, Storage::Vector) => Held::Vector(self.vector()?),
            (Token::Rotation, Storage::Rotation) => Held::Rotation(self.rotation()?),
            _ => return Err(RestoreError::Inconsistent(WRONG_TYPE)),
        })
    }

    #[inline]
    fn token(&mut self) -> Checked<Token<'a>> {
        self.tokens = found(self.tokens.checked_sub(1), LACKS_VALUE)?;
        Ok(codec::decode_next(&mut self.bytes)?)
    }

    fn float(&mut self) -> Checked<f64> {
        let Token::Float(value) = self.token()? else {
            return Err(RestoreError::Inconsistent("a component is not a float"));
        };
        Ok(value)
    }

    fn vector(&mut self) -> Checked<Vector> {
        Ok(Vector::new(self.float()?, self.float()?, self.float()?))
    }

    fn rotation(&mut self) -> Checked<Rotation> {
        Ok(Rotation::new(self.float()?, self.float()?, self.float()?, self.float()?))
    }

    fn value(&mut self) -> Checked<Value> {
        const MAX_NESTING: u8 = 2;
        Ok(self.nested_value(MAX_NESTING)?.0)
    }

    /// A value that nests lists at most `room` deep, and how deep it does.
    #[inline]
    fn nested_value(&mut self, room: u8) -> Checked<(Value, u8)> {
        match self.token()? {
            Token::Integer(value) => Ok((Value::integer(value), 0)),
            Token::Key => {
                let token = self.token()?;
                let (text, _) = self.unkeyed_value(token, 0)?;
                require(text.is_text(), "a key is not a string")?;
                Ok((Value::key(Text::from_value(text)), 0))
            }
            token => self.unkeyed_value(token, room),
        }
    }

    fn unkeyed_value(&mut self, token: Token<'_>, room: u8) -> Checked<(Value, u8)> {
        const DANGLING: &str = "a value refers to one that does not exist";
        const TOO_DEEP: &str = "lists are nested too deeply";

        let (value, depth) = match token {
            Token::Integer(value) => (Value::integer(value), 0),
            Token::Float(value) => (Value::float(value), 0),
            Token::Char(code) => (Value::char(code), 0),
            Token::Undef | Token::Key => (Value::UNDEF, 0),
            Token::String(text) => (Text::new(&mut self.meter, text)?.into(), 0),
            Token::Vector => {
                let vector = self.vector()?;
                (Value::vector(&mut self.meter, vector)?, 0)
            }
            Token::Rotation => {
                let rotation = self.rotation()?;
                (Value::rotation(&mut self.meter, rotation)?, 0)
            }
            Token::List(length) => {
                let inner_room = found(room.checked_sub(1), TOO_DEEP)?;
                let mut items = Vec::with_capacity(self.tokens.min(length as usize));
                let mut deepest = 0;
                for _ in 0..length {
                    let (item, depth) = self.nested_value(inner_room)?;
                    items.push(item);
                    deepest = deepest.max(depth);
                }
                (List::new(&mut self.meter, items)?.into(), deepest + 1)
            }
            Token::Constant(id) => {
                let value = found(self.executable.constants.object(id), DANGLING)?;
                (value.clone(), value.as_list().is_some().into())
            }
            Token::Again(number) => found(self.allocations.get(number as usize), DANGLING)?.clone(),
            Token::Object(index) => (found(self.objects.get(index as usize), DANGLING)?.clone(), 0),
        };
        require(depth <= room, TOO_DEEP)?;
        if value.is_unique() {
            self.allocations.push((value.clone(), depth));
        }
        Ok((value, depth))
    }
}
