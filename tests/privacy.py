"""A contract for import-linter: a `_module` is imported only from within the package that holds it."""

from importlinter import Contract, ContractCheck, output


class PrivacyContract(Contract):
    def check(self, graph, verbose):
        breaches = [
            f"{importer} imports {module}"
            for module in sorted(graph.modules)
            if (parts := module.rpartition("."))[2].startswith("_")
            for importer in graph.find_modules_that_directly_import(module)
            if not f"{importer}.".startswith(f"{parts[0]}.")
        ]
        return ContractCheck(kept=not breaches, metadata={"breaches": breaches})

    def render_broken_contract(self, check):
        for breach in check.metadata["breaches"]:
            output.print_error(f"{breach}; take the name from its package instead")
