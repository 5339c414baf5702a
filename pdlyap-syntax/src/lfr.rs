//! Symbolic vectors, and the linear fractional representation that a run of the body leaves.
//!
//! A vector is kept twice: as a linear combination of the states, b and the oracles' answers, which
//! gives A, B, C and D; and as the register of a program that repeats the user's operations one by
//! one, which is what runs on data.

use std::rc::Rc;

use pdlyap_kernel::method::{Instruction, Space};

use crate::oracle::Oracle;
use crate::scalar::{Algebra, Scalar};

/// What a vector is a combination of, in the order of the LFR's columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signal {
    State(usize),
    Answer(usize),
    /// That of this matrix.
    Rhs(usize),
}

/// Nonzero coefficients, sorted by signal.
pub type Combination = Rc<[(Signal, Scalar)]>;

/// An index into the program.
pub type Register = usize;

/// A vector-valued expression.
#[derive(Clone)]
pub struct Vector {
    pub space: Space,
    pub combination: Combination,
    register: Register,
}

fn operands(instruction: &mut Instruction) -> Vec<&mut Register> {
    match instruction {
        Instruction::State(_) | Instruction::Rhs(_) | Instruction::Zero(_) => Vec::new(),
        Instruction::Add(left, right) | Instruction::Subtract(left, right) => vec![left, right],
        Instruction::Scale(_, operand) | Instruction::Call(_, operand) => vec![operand],
    }
}

/// One distinct oracle call.
pub struct Channel {
    pub label: String,
    pub oracle: Oracle,
    pub query: Combination,
    answer: Vector,
}

/// The LFR while the body runs.
#[derive(Default)]
pub struct Recorder {
    pub algebra: Algebra,
    pub channels: Vec<Channel>,
    program: Vec<Instruction>,
}

/// The LFR of the step, or of the start.
pub struct Lfr {
    states: usize,
    pub channels: Vec<Channel>,
    pub next: Vec<Combination>,
    pub program: Vec<Instruction>,
    pub results: Vec<Register>,
}

impl Recorder {
    fn emit(&mut self, space: Space, combination: Combination, instruction: Instruction) -> Vector {
        self.program.push(instruction);
        Vector { space, combination, register: self.program.len() - 1 }
    }

    fn source(&mut self, space: Space, signal: Signal, instruction: Instruction) -> Vector {
        self.emit(space, Rc::new([(signal, Scalar::one())]), instruction)
    }

    pub fn state(&mut self, index: usize, space: Space) -> Vector {
        self.source(space, Signal::State(index), Instruction::State(index))
    }

    pub fn rhs(&mut self, space: Space) -> Vector {
        let matrix = space.joined(Space::Primal);
        self.source(space, Signal::Rhs(matrix), Instruction::Rhs(matrix))
    }

    pub fn zero(&mut self, space: Space) -> Vector {
        self.emit(space, Rc::new([]), Instruction::Zero(space))
    }

    pub fn add(&mut self, left: &Vector, right: &Vector) -> Vector {
        let sum = self.sum(&left.combination, right.combination.iter().cloned());
        self.emit(left.space, sum, Instruction::Add(left.register, right.register))
    }

    pub fn subtract(&mut self, left: &Vector, right: &Vector) -> Vector {
        let negated = right.combination.iter().map(|(signal, weight)| (*signal, weight.negated()));
        let difference = self.sum(&left.combination, negated);
        self.emit(left.space, difference, Instruction::Subtract(left.register, right.register))
    }

    fn sum(&mut self, left: &Combination, right: impl Iterator<Item = (Signal, Scalar)>) -> Combination {
        let mut sum = Vec::with_capacity(left.len());
        let mut taken = 0;
        for (signal, mut weight) in right {
            while taken < left.len() && left[taken].0 <= signal {
                if left[taken].0 == signal {
                    weight = self.algebra.add(&left[taken].1, &weight);
                } else {
                    sum.push(left[taken].clone());
                }
                taken += 1;
            }
            if !weight.is_zero() {
                sum.push((signal, weight));
            }
        }
        sum.extend_from_slice(&left[taken..]);
        sum.into()
    }

    pub fn scale(&mut self, factor: &Scalar, vector: &Vector) -> Vector {
        let kept = if factor.is_zero() { &[] } else { &*vector.combination };
        let scaled = kept.iter().map(|(signal, weight)| (*signal, self.algebra.multiply(factor, weight))).collect();
        let factor = self.algebra.node(factor);
        self.emit(vector.space, scaled, Instruction::Scale(factor, vector.register))
    }

    /// The answer of `oracle`, in `space`. An identical earlier call lends its channel, unless it is of a noise.
    pub fn call(&mut self, oracle: Oracle, query: &Vector, space: Space, label: String) -> Vector {
        let same = |channel: &&Channel| channel.oracle == oracle && channel.query == query.combination;
        let is_repeatable = oracle.spelling().receiver.is_none_or(|(kind, _)| kind.in_problem);
        if let Some(channel) = self.channels.iter().find(same).filter(|_| is_repeatable) {
            return channel.answer.clone();
        }
        let index = self.channels.len();
        let answer = self.source(space, Signal::Answer(index), Instruction::Call(index, query.register));
        self.channels.push(Channel { label, oracle, query: query.combination.clone(), answer: answer.clone() });
        answer
    }

    /// Takes the operations and calls that `next` uses, and leaves only the scalars. The method has `states` states.
    pub fn finish(&mut self, states: usize, next: &[Vector]) -> Lfr {
        let mut program = std::mem::take(&mut self.program);
        let mut channels = std::mem::take(&mut self.channels);
        let mut used = vec![false; program.len()];
        for vector in next {
            used[vector.register] = true;
        }
        for register in (0..used.len()).rev() {
            for operand in operands(&mut program[register]) {
                used[*operand] |= used[register];
            }
        }
        let new_register = ranks(used.iter().copied());
        let new_channel = ranks(channels.iter().map(|channel| used[channel.answer.register]));
        let renumber = |combination: &Combination| -> Combination {
            let entry = |(signal, weight): &(Signal, Scalar)| match *signal {
                Signal::Answer(channel) => (Signal::Answer(new_channel[channel]), weight.clone()),
                other => (other, weight.clone()),
            };
            combination.iter().map(entry).collect()
        };

        channels.retain(|channel| used[channel.answer.register]);
        for channel in &mut channels {
            channel.query = renumber(&channel.query);
        }
        let mut keep = used.iter();
        program.retain(|_| keep.next() == Some(&true));
        for instruction in &mut program {
            for operand in operands(instruction) {
                *operand = new_register[*operand];
            }
            if let Instruction::Call(channel, _) = instruction {
                *channel = new_channel[*channel];
            }
        }
        let rows = next.iter().map(|vector| renumber(&vector.combination)).collect();
        let results = next.iter().map(|vector| new_register[vector.register]).collect();
        Lfr { states, channels, next: rows, program, results }
    }
}

impl Lfr {
    /// The rows of [A B; C D]: the next states, then the queries.
    pub fn rows(&self) -> impl Iterator<Item = &Combination> {
        self.next.iter().chain(self.channels.iter().map(|channel| &channel.query))
    }

    /// The column of a signal in [A B], with each matrix's b last.
    pub fn column(&self, signal: Signal) -> usize {
        match signal {
            Signal::State(index) => index,
            Signal::Answer(index) => self.states + index,
            Signal::Rhs(matrix) => self.states + self.channels.len() + matrix,
        }
    }
}

/// For each item, how many kept items come before it.
fn ranks(kept: impl Iterator<Item = bool>) -> Vec<usize> {
    kept.scan(0, |count, keep| Some(std::mem::replace(count, *count + usize::from(keep)))).collect()
}
