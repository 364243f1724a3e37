from .project import InitResult as InitResult
