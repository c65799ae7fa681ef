//! Parses lambda lists, ordinary and destructuring.

use tercet_vm::{Error, Pair, Result, Value};

use super::{Compiler, Form, operator_name};
use crate::symbols::{LispSymbol, keyword};

/// An optional or a keyword parameter. Where a list is taken apart, `pattern` may be a list too.
pub struct Defaulted {
    pub pattern: Form,
    pub default: Option<Form>,
    pub supplied: Option<Form>,
}

#[derive(Default)]
pub struct LambdaList {
    pub whole: Option<Form>,
    pub environment: Option<Form>,
    pub required: Vec<Form>,
    pub optional: Vec<Defaulted>,
    pub rest: Option<Form>,
    /// Each with its keyword.
    pub keys: Option<Vec<(Form, Defaulted)>>,
    pub allows_others: bool,
    pub auxiliary: Vec<Form>,
}

/// The parts of a lambda list, in the order that they must come in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Required,
    Optional,
    Rest,
    Keys,
    OtherKeys,
    Auxiliary,
}

impl Compiler<'_> {
    fn bad_lambda_list(&self, list: &Form) -> Error {
        self.refuse("Malformed lambda list: ~S", &[list.get()])
    }

    /// The items of a list that may be dotted, and what ends it.
    fn dotted_items(&mut self, list: &Form) -> Result<(Vec<Form>, Value)> {
        let (mut items, mut rest, mut slow) = (Vec::new(), list.get(), list.get().pairs());
        while let Some(pair) = rest.to::<Pair>() {
            self.vm.spend(1)?;
            let is_circular = items.len() % 2 == 1 && slow.next() == Some(pair);
            if is_circular || items.len() > tercet_bytecode::MAX_SLOTS {
                return Err(self.refuse("A lambda list is too long, or circular", &[]));
            }
            items.push(self.vm.root(pair.car()));
            rest = pair.cdr();
        }
        Ok((items, rest))
    }

    pub(super) fn lambda_list(&mut self, list: &Form, destructures: bool) -> Result<LambdaList> {
        let ((items, tail), mut parsed) = (self.dotted_items(list)?, LambdaList::default());
        let (mut items, mut section) = (items.into_iter().enumerate(), Section::Required);
        while let Some((index, item)) = items.next() {
            let symbol = item.get().to().unwrap_or(LispSymbol::Nil);
            let name = operator_name(self.vm, &symbol);
            let mut operand =
                || items.next().map(|it| Some(it.1)).ok_or_else(|| self.bad_lambda_list(list));
            match (name, section) {
                ("&WHOLE", _) if destructures && index == 0 => parsed.whole = operand()?,
                ("&ENVIRONMENT", _) if destructures && parsed.environment.is_none() => {
                    parsed.environment = operand()?;
                }
                ("&OPTIONAL", Section::Required) => section = Section::Optional,
                ("&REST" | "&BODY", Section::Required | Section::Optional) => {
                    (parsed.rest, section) = (operand()?, Section::Rest);
                }
                ("&KEY", _) if section < Section::Keys => {
                    (parsed.keys, section) = (Some(Vec::new()), Section::Keys);
                }
                ("&ALLOW-OTHER-KEYS", Section::Keys) => {
                    (parsed.allows_others, section) = (true, Section::OtherKeys);
                }
                ("&AUX", _) if section < Section::Auxiliary => section = Section::Auxiliary,
                (_, Section::Rest | Section::OtherKeys) => return Err(self.bad_lambda_list(list)),
                _ if name.starts_with('&') => return Err(self.bad_lambda_list(list)),
                (_, Section::Required) => parsed.required.push(item),
                (_, Section::Optional) => parsed.optional.push(self.defaulted(item, list)?),
                (_, Section::Keys) => {
                    parsed.keys.get_or_insert_default().push(self.key(item, list)?)
                }
                (_, Section::Auxiliary) => parsed.auxiliary.push(item),
            }
        }
        if tail != Value::NIL {
            if !destructures || section > Section::Optional {
                return Err(self.bad_lambda_list(list));
            }
            parsed.rest = Some(self.vm.root(tail));
        }
        Ok(parsed)
    }

    fn defaulted(&mut self, item: Form, list: &Form) -> Result<Defaulted> {
        let parts = if item.get().is::<Pair>() { self.items(&item)? } else { vec![item] };
        let [pattern, default, supplied, extra] = [0, 1, 2, 3].map(|it| parts.get(it).cloned());
        let pattern =
            pattern.filter(|_| extra.is_none()).ok_or_else(|| self.bad_lambda_list(list))?;
        Ok(Defaulted { pattern, default, supplied })
    }

    fn key(&mut self, item: Form, list: &Form) -> Result<(Form, Defaulted)> {
        let parameter = self.defaulted(item, list)?;
        if let Some(name) = parameter.pattern.get().to::<LispSymbol>() {
            let key = keyword(self.vm, name.name());
            return Ok((self.vm.root(key), parameter));
        }
        let [key, pattern] =
            self.items(&parameter.pattern)?.try_into().map_err(|_| self.bad_lambda_list(list))?;
        self.symbol(&key).map(|_| (key, Defaulted { pattern, ..parameter }))
    }
}
