//! The functions and datatypes of a certificate: the written functions, and all that is mentioned.

use super::tables::Tables;
use hoarstone_format::*;

impl Tables<'_> {
    /// Each group comes after the components of its measures, which are groups of their own.
    pub fn add_written_functions(&mut self) {
        let plan = self.plan;
        let groups = plan.program.function_groups.iter().flat_map(|group| {
            let measures = group.iter().flat_map(|it| plan.measures[it.index()].chunks(1));
            measures.chain([&group[..]])
        });
        let mut numbers = Vec::new();
        for group in groups {
            let members: Vec<_> = group.iter().map(|&function| self.function(function)).collect();
            numbers.extend(members.iter().map(|member| (member.index(), members[0].0)));
        }
        self.add_definitions();
        for (function, group) in numbers {
            self.certificate.functions[function].group = group;
        }
    }

    /// Adds the functions and datatypes that have been mentioned, and those that they mention.
    pub fn add_definitions(&mut self) {
        loop {
            let (functions, datatypes) =
                (self.certificate.functions.len(), self.additions().datatypes.len());
            if let Some(&function) = self.functions.mentioned.get(functions) {
                self.add_function(FunctionId::at(function));
            } else if let Some(&datatype) = self.datatypes.mentioned.get(datatypes) {
                self.add_datatype(datatype);
            } else {
                return;
            }
        }
    }

    fn add_function(&mut self, function: FunctionId) {
        let definition = &self.plan.terms[function];
        let function = Function {
            name: definition.name.clone(),
            group: self.certificate.functions.len() as u32,
            parameters: self.shared_variables(&definition.parameters),
            result: self.sort(definition.result),
            body: self.shared_term(definition.body),
            termination: None,
        };
        self.certificate.functions.push(function);
    }

    fn add_datatype(&mut self, index: usize) {
        let datatype = &self.plan.terms.datatypes()[index];
        let constructors = datatype.constructors.iter().map(|constructor| Constructor {
            function: self.function(constructor.function),
            selectors: constructor.selectors.iter().map(|&it| self.function(it)).collect(),
        });
        let datatype = Datatype {
            name: datatype.name.clone(),
            constructors: constructors.collect(),
            size: self.function(datatype.size.expect("the library has been linked")),
            view: datatype.view.map(|view| self.function(view)),
        };
        self.additions().datatypes.push(datatype);
    }

    /// For a function that has been added. Only the proof has its index in the certificate.
    pub fn set_termination(
        &mut self,
        function: FunctionId,
        measure: &[FunctionId],
        proof: LogicId,
    ) {
        let measure = measure.iter().map(|&component| self.function(component)).collect();
        let function = self.function(function);
        self.certificate.functions[function.index()].termination =
            Some(Termination { measure, proof });
    }
}
