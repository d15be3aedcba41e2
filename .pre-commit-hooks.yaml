# A change to a base plan, a limit or a table can break a plan that didn't change, so the hook
# checks whole folders. `args` names them.
- id: planrunner-validate
  name: planrunner validate
  description: Check test plans against their schemas and CISPR 16-2-3.
  entry: planrunner validate
  language: python
  args: ["."]
  pass_filenames: false
  always_run: true
