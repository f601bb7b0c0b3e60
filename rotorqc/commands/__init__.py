"""The commands, a module for each subject."""

# Each command's module, and its line in the help, so that only the one that runs is imported.
COMMANDS = {
    "demo": ("demo", "Do the whole job on example data."),
    "design": ("design", "Check a design: П, gaps and slopes."),
    "gauge": ("gauge", "Design and draw the two gauges."),
    "master": ("master", "Certify a setting master from its CMM scan."),
    "inspect": ("inspect", "Judge rotors from readings, images or outlines."),
    "template": ("template", "Write a blank workbook for readings."),
    "certificate": ("inspect", "Certify a rotor or a pair."),
    "match": ("planning", "Pair rotors into the most motors."),
    "groups": ("planning", "Choose size groups, and print bin labels."),
    "reroller": ("planning", "Choose a roller for each pocket, to lower a ring's form error."),
    "forecast": ("planning", "Forecast gaps and yields."),
    "station": ("station", "Serve the gauge station and the planner's page."),
    "order": ("order", "Reserve pairs in a numbered work order."),
    "records": ("records", "Correct, back up and export the stored records."),
    "calibrate": ("outlines", "Calibrate a camera or a scanner."),
    "assemble": ("assemble", "Put two measured outlines together."),
    "identify": ("outlines", "Find the sizes of an unknown rotor."),
    "analyse": ("mesh", "Show rolling, float and displacement."),
    "repair": ("mesh", "Give repair sizes for a worn set."),
    "study": ("study", "Qualify the gauge and the process: MSA, SPC, Q-DAS."),
    "motor": ("motor", "Predict, test and diagnose the assembled motor."),
}
