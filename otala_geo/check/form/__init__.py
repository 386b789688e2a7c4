"""The form that a plan must have before it can be measured: columns, values, shapes and ids."""
