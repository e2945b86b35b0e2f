<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>exogait_analysis</name>
  <version>0.1.0</version>
  <description>Clinical gait parameters, estimator scoring and reports.</description>
  <maintainer email="exogait@example.org">exogait maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>exogait_core</exec_depend>
  <exec_depend>exogait_estimators</exec_depend>
  <exec_depend>exogait_recording</exec_depend>
  <exec_depend>exogait_sim</exec_depend>
  <exec_depend>exogait_sync</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-joblib</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-openpyxl</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
