"""The paper's three studies. Each draws its figure and sets its findings beside the paper's."""
