//! The table of special forms.

use tercet_compiler::Node;
use tercet_vm::{Error, Result};

use super::{Expander, NO_MATCH, is_keyword};
use crate::syntax::{Env, Syntax};

macro_rules! specials {
    ($(#[doc = $doc:literal] $variant:ident $name:literal $method:ident $usage:literal,)*) => {
        /// A keyword that the expander itself understands.
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Special {
            $($variant,)*
        }

        impl Special {
            pub const ALL: &[Special] = &[$(Special::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn documentation(self) -> &'static str {
                [$($doc),*][self as usize].trim_start()
            }

            pub fn usage(self) -> &'static str {
                [$($usage),*][self as usize]
            }
        }

        impl<'a> Expander<'a> {
            pub(super) fn special(
                &mut self,
                special: Special,
                whole: &Syntax,
                env: &Env,
            ) -> Result<Node<'a>> {
                let form = self.special_form(special, whole)?;
                match special {
                    $(Special::$variant => self.$method(form, env),)*
                }
            }
        }
    };
}

specials! {
    /// Gives DATUM itself, unevaluated.
    Quote "quote" quote "datum",
    /// Gives TEMPLATE, with the values of the parts that unquote and unquote-splicing mark.
    Quasiquote "quasiquote" quasiquote "template",
    /// Makes a procedure.
    Lambda "lambda" lambda "parameters body ...",
    /// Makes a procedure that may have #:optional, #:key and #:rest parameters.
    LambdaStar "lambda*" lambda "parameters body ...",
    /// Makes a procedure that runs the first clause that accepts its arguments.
    CaseLambda "case-lambda" case_lambda "(parameters body ...) ...",
    /// As case-lambda, with the parameters of lambda*.
    CaseLambdaStar "case-lambda*" case_lambda "(parameters body ...) ...",
    /// Assigns VALUE to a variable, or calls the setter of (procedure operand ...).
    Set "set!" assignment "name value",
    /// Evaluates the values, and then BODY with the names bound. NAME calls the body again.
    Let "let" plain_let "[name] ((name value) ...) body ...",
    /// As let, but each value sees the names before it.
    LetStar "let*" sequential_let "((name value) ...) body ...",
    /// As let, but the values see all the names, so procedures may call each other.
    Letrec "letrec" recursive_let "((name value) ...) body ...",
    /// As letrec, and the values are evaluated in order.
    LetrecStar "letrec*" recursive_let "((name value) ...) body ...",
    /// Repeats BODY and steps the names until TEST is true, then gives the last RESULT.
    Do "do" do_loop "((name value [step]) ...) (test result ...) body ...",
    /// Evaluates CONSEQUENT if TEST is true, and otherwise ALTERNATIVE.
    If "if" if_form "test consequent [alternative]",
    /// Evaluates BODY if TEST is true.
    When "when" guarded "test body ...",
    /// Evaluates BODY if TEST is false.
    Unless "unless" guarded "test body ...",
    /// Gives the first test that is false, or else the last, or #t for none.
    And "and" and "test ...",
    /// Gives the first test that is true, or else #f.
    Or "or" or "test ...",
    /// Evaluates the body of the first clause whose test is true.
    Cond "cond" cond "(test body ...) ... [(else body ...)]",
    /// Evaluates the body of the first clause that has a datum eqv? to KEY.
    Case "case" case "key ((datum ...) body ...) ... [(else body ...)]",
    /// Evaluates the forms in order, and gives the values of the last.
    Begin "begin" spliced_expression "form ...",
    /// Stands for the forms of the first clause whose features are all there.
    CondExpand "cond-expand" spliced_expression "(requirement form ...) ...",
    /// Stands for the forms in the files.
    Include "include" spliced_expression "file ...",
    /// As include, with names folded to lower case.
    IncludeCi "include-ci" spliced_expression "file ...",
    /// Evaluates the forms only in these situations: expand, compile, load or eval.
    EvalWhen "eval-when" spliced_expression "(situation ...) form ...",
    /// Defines a variable or a procedure.
    Define "define" misplaced_definition "name value) or (define (name parameter ...) body ...",
    /// Defines a procedure with the parameters of lambda*.
    DefineStar "define*" misplaced_definition "(name parameter ...) body ...",
    /// Defines a macro.
    DefineSyntax "define-syntax" misplaced_definition "name transformer",
    /// Defines a macro that syntax-parameterize can change.
    DefineSyntaxParameter "define-syntax-parameter" misplaced_definition "name transformer",
    /// Gives syntax parameters other transformers while BODY is expanded.
    SyntaxParameterize "syntax-parameterize" parameterized "((name transformer) ...) body ...",
    /// Has patterns and templates in BODY use ELLIPSIS in place of three dots.
    WithEllipsis "with-ellipsis" with_ellipsis "ellipsis body ...",
    /// Binds macros for BODY.
    LetSyntax "let-syntax" local_macros "((name transformer) ...) body ...",
    /// Binds macros, which may use each other, for BODY.
    LetrecSyntax "letrec-syntax" local_macros "((name transformer) ...) body ...",
    /// Binds macros for BODY, which is a scope of its own.
    BodyLetSyntax "%let-syntax" local_macros "((name transformer) ...) body ...",
    /// Binds macros that may use each other for BODY, which is a scope of its own.
    BodyLetrecSyntax "%letrec-syntax" local_macros "((name transformer) ...) body ...",
    /// Makes a transformer that fills in the template of the first pattern that matches.
    SyntaxRules "syntax-rules" rules_as_value "[ellipsis] (literal ...) (pattern template) ...",
    /// Evaluates the result of the first clause whose pattern matches FORM.
    SyntaxCase "syntax-case" syntax_case "form (literal ...) (pattern [guard] result) ...",
    /// Gives TEMPLATE as syntax, with its pattern variables filled in.
    Syntax "syntax" syntax_template "template",
    /// Gives FORM as syntax, with nothing filled in.
    QuoteSyntax "quote-syntax" quote_syntax "form",
    /// Raises a syntax error as soon as it is expanded.
    SyntaxError "syntax-error" syntax_error_form "message form ...",
    /// Refers to a name that a module exports.
    Public "@" module_reference "(module name ...) name",
    /// Refers to a name in a module, exported or not.
    Private "@@" module_reference "(module name ...) name",
    /// Imports libraries, changed by only, except, prefix and rename.
    Import "import" declaration "import-set ...",
    /// Imports modules, changed by #:select, #:hide, #:prefix and #:renamer.
    UseModules "use-modules" declaration "specification ...",
    /// Defines a library in R7RS's way.
    DefineLibrary "define-library" declaration "(name ...) declaration ...",
    /// Defines a library in R6RS's way.
    Library "library" declaration "(name ...) (export ...) (import ...) form ...",
    /// Defines a module, and makes it the current one.
    DefineModule "define-module" declaration "(name ...) option ...",
    /// Exports the current module's own names.
    Export "export" declaration "name ...",
    /// Exports names that the current module imports.
    ReExport "re-export" declaration "name ...",
    /// Marks the clause that applies when no other does.
    Else "else" auxiliary "",
    /// Has a clause call a procedure on the value of its test.
    Arrow "=>" auxiliary "",
    /// Repeats the part of a pattern or a template that is before it.
    Ellipsis "..." auxiliary "",
    /// Matches anything in a pattern.
    Underscore "_" auxiliary "",
    /// In a quasiquote, stands for the value of an expression.
    Unquote "unquote" auxiliary "",
    /// In a quasiquote, stands for the items of a list.
    UnquoteSplicing "unquote-splicing" auxiliary "",
    /// In a quasisyntax, stands for the value of an expression.
    Unsyntax "unsyntax" auxiliary "",
    /// In a quasisyntax, stands for the items of a list.
    UnsyntaxSplicing "unsyntax-splicing" auxiliary "",
}

/// A use of a special form.
#[derive(Clone, Copy)]
pub(super) struct SpecialForm<'s> {
    pub special: Special,
    pub whole: &'s Syntax,
    pub operands: &'s [Syntax],
}

impl<'a> Expander<'a> {
    pub(super) fn special_form<'s>(
        &mut self,
        special: Special,
        whole: &'s Syntax,
    ) -> Result<SpecialForm<'s>> {
        match whole.items() {
            Some([_, operands @ ..]) => Ok(SpecialForm { special, whole, operands }),
            _ => Err(self.malformed(SpecialForm { special, whole, operands: &[] })),
        }
    }

    pub(super) fn malformed(&mut self, form: SpecialForm) -> Error {
        self.malformed_part(form, form.whole)
    }

    pub(super) fn malformed_part(&mut self, form: SpecialForm, part: &Syntax) -> Error {
        let (name, usage) = (form.special.name().trim_start_matches('%'), form.special.usage());
        let problem = format!("Bad syntax, expected ({name} {usage})");
        self.misused(form.special, &problem, part, !std::ptr::eq(part, form.whole))
    }

    pub(super) fn misused(
        &mut self,
        special: Special,
        problem: &str,
        part: &Syntax,
        is_clause: bool,
    ) -> Error {
        let message = match special {
            Special::Lambda => "bad lambda",
            Special::LambdaStar => "bad lambda*",
            Special::Let => "bad let",
            Special::Letrec => "bad letrec",
            Special::LetrecStar => "bad letrec*",
            Special::Set => "bad set!",
            Special::Quote => "bad syntax",
            Special::Cond | Special::Case if is_clause => "invalid clause",
            _ => NO_MATCH.1,
        };
        let who = if message == NO_MATCH.1 { "" } else { special.name() };
        self.summarised((who, message), problem, part)
    }

    fn auxiliary(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        Err(self.error(&format!("`{}` has no meaning here", form.special.name()), form.whole))
    }

    fn misplaced_definition(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        let summary = ("", "definition in expression context, where definitions are not allowed,");
        Err(self.summarised(summary, "A definition cannot be used as an expression", form.whole))
    }

    /// Whether `syntax` is an identifier for an auxiliary keyword such as `else`.
    pub(super) fn is_auxiliary(&mut self, syntax: &Syntax, special: Special, env: &Env) -> bool {
        syntax.as_identifier().is_some_and(|name| is_keyword(self.vm, name, special, env))
    }
}
