"""What ``mcvr grade`` does, one step to a module. See docs/grading.md.

`submissions` finds whose file is which, `notebooks` reads it, and `work` sorts its cells by task.
`marking` has it run by `worker`. `records` keeps the results, `gradebook` shares them with
nbgrader, and `reports` writes the CSV and the feedback pages.
"""
