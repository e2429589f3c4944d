from ._batch import batch as batch
