# What conda-forge's own pinnings supply. Leave this file out of a submission.
c_compiler: [gcc]
c_compiler_version: ["14"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
python_min: ["3.10"]
