<edges>
    <edge id="west_A" name="Main St" from="west" to="west_A" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="west_A.bay" name="Main St" from="west_A" to="A" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A_west" name="Main St" from="A" to="west" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A_B" name="Main St" from="A" to="A_B" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A_B.bay" name="Main St" from="A_B" to="B" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_A" name="Main St" from="B" to="B_A" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_A.bay" name="Main St" from="B_A" to="A" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_C" name="Main St" from="B" to="B_C" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_C.bay" name="Main St" from="B_C" to="C" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="C_B" name="Main St" from="C" to="C_B" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="C_B.bay" name="Main St" from="C_B" to="B" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="C_east" name="Main St" from="C" to="east" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="east_C" name="Main St" from="east" to="east_C" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="east_C.bay" name="Main St" from="east_C" to="C" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A-north_A" name="Ash Rd" from="A-north" to="A" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="A_A-north" name="Ash Rd" from="A" to="A-north" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="A-south_A" name="Ash Rd" from="A-south" to="A" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="A_A-south" name="Ash Rd" from="A" to="A-south" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B-north_B" name="Birch Rd" from="B-north" to="B" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B_B-north" name="Birch Rd" from="B" to="B-north" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B-south_B" name="Birch Rd" from="B-south" to="B" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B_B-south" name="Birch Rd" from="B" to="B-south" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C-north_C" name="Cedar Rd" from="C-north" to="C" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C_C-north" name="Cedar Rd" from="C" to="C-north" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C-south_C" name="Cedar Rd" from="C-south" to="C" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C_C-south" name="Cedar Rd" from="C" to="C-south" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
</edges>
