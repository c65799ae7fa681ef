//! `fn`, and its parameters.

use tercet_vm::{Keyword, Tuple};

use super::patterns::Binding;
use super::tree::{Expression, Form, Function, Node, VariableId};
use super::{Compiler, NIL, Outcome};
use crate::machine::{Definition, Opcode};
use crate::types::Bytes;

const PARAMETER: Binding = Binding { is_mutable: false, attributes: NIL };

/// A list of parameters, without its markers.
#[derive(Default)]
struct Parameters {
    positional: Vec<Form>,
    required: Option<usize>,
    /// The pattern after `&` or `&keys`.
    rest: Option<Form>,
    named: Option<Vec<Form>>,
    collects_struct: bool,
    takes_any: bool,
}

impl Compiler<'_> {
    fn parameters(&mut self, list: Form) -> Outcome<Parameters> {
        let (forms, mut found) = (self.parts(list)?, Parameters::default());
        for (index, &form) in forms.iter().enumerate() {
            let (name, later) = (self.symbol(form), &forms[index + 1..]);
            match (name.as_ref().map_or("", |name| name.as_str()), later) {
                ("&opt", []) => return self.fail("&opt cannot be last item in parameter list"),
                ("&opt", _) if found.required.is_some() => {
                    return self.fail("only one &opt allowed");
                }
                ("&opt", _) => found.required = Some(found.positional.len()),
                ("&", [] | [_]) => {
                    return Ok(Parameters {
                        rest: later.first().copied(),
                        takes_any: true,
                        ..found
                    });
                }
                ("&keys", &[rest]) => {
                    return Ok(Parameters {
                        rest: Some(rest),
                        collects_struct: true,
                        takes_any: true,
                        ..found
                    });
                }
                (marker @ ("&" | "&keys"), _) => {
                    return self.fail(format!("{marker} in unexpected location"));
                }
                ("&named", _) if later.iter().any(|&form| self.symbol(form).is_none()) => {
                    return self.fail("only named arguments can follow &named");
                }
                ("&named", _) => {
                    return Ok(Parameters {
                        named: Some(later.to_vec()),
                        collects_struct: true,
                        takes_any: true,
                        ..found
                    });
                }
                _ => found.positional.push(form),
            }
        }
        Ok(found)
    }

    pub(super) fn function(&mut self, operands: &[Form]) -> Outcome {
        let Some(&first) = operands.first() else {
            return self.fail("expected at least 1 argument to function literal");
        };
        let name =
            self.value(first).to().filter(|it| matches!(it, Bytes::Symbol(_) | Bytes::Keyword(_)));
        let (parameters, body) = match &operands[usize::from(name.is_some())..] {
            &[list, ref body @ ..] if self.value(list).is::<Tuple>() => {
                (self.parameters(list)?, body)
            }
            _ => return self.fail("expected function parameters"),
        };
        let arity = parameters.positional.len();
        let signature = Definition {
            name: name.map(|name| name.to_text().into()),
            arity,
            least_arguments: parameters.required.unwrap_or(arity),
            most_arguments: (!parameters.takes_any).then_some(arity),
            is_variadic: parameters.rest.is_some() || parameters.named.is_some(),
            collects_struct: parameters.collects_struct,
            named_count: parameters.named.as_ref().map(Vec::len),
            ..Definition::default()
        };
        self.open_functions += 1;
        let function = self.scoped(|this| {
            let mut steps = Vec::new();
            if let Some(name) = this.symbol(first) {
                let id = this.keep(this.at(Node::Itself), &mut steps);
                this.bind(id, name);
            }
            let parameters = this.bind_parameters(&parameters, &mut steps)?;
            steps.push(this.sequence(body)?);
            Ok(Function { signature, parameters, body: this.at(Node::Sequence(steps)) })
        })?;
        self.open_functions -= 1;
        Ok(self.at(Node::Function(Box::new(function))))
    }

    /// Returns a variable for each slot that the caller fills.
    fn bind_parameters(
        &mut self,
        parameters: &Parameters,
        steps: &mut Vec<Expression>,
    ) -> Outcome<Vec<VariableId>> {
        let mut variables = Vec::new();
        for &pattern in parameters.positional.iter().chain(&parameters.rest) {
            let id = self.declare();
            variables.push(id);
            match self.symbol(pattern) {
                Some(name) => self.name_variable(id, name, PARAMETER)?,
                None => self.take_apart(pattern, id, PARAMETER, steps)?,
            }
        }
        let Some(named) = &parameters.named else { return Ok(variables) };
        let options = self.declare();
        variables.push(options);
        for &form in named {
            let name = self.symbol(form).expect("they have been checked");
            let key = Keyword::intern(self.vm, name.as_str());
            let operands = [self.local(options), self.constant(key)?];
            let id = self.keep(self.operation(Opcode::In, operands), steps);
            self.name_variable(id, name, PARAMETER)?;
        }
        Ok(variables)
    }
}
