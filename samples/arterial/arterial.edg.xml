<edges>
    <edge id="west_A" from="west" to="west_A" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="west_A.bay" from="west_A" to="A" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A_west" from="A" to="west" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A_B" from="A" to="A_B" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A_B.bay" from="A_B" to="B" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_A" from="B" to="B_A" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_A.bay" from="B_A" to="A" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_C" from="B" to="B_C" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="B_C.bay" from="B_C" to="C" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="C_B" from="C" to="C_B" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="C_B.bay" from="C_B" to="B" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="C_east" from="C" to="east" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="east_C" from="east" to="east_C" numLanes="1" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="east_C.bay" from="east_C" to="C" numLanes="2" priority="2" speed="13.89" sidewalkWidth="2"/>
    <edge id="A-north_A" from="A-north" to="A" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="A_A-north" from="A" to="A-north" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="A-south_A" from="A-south" to="A" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="A_A-south" from="A" to="A-south" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B-north_B" from="B-north" to="B" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B_B-north" from="B" to="B-north" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B-south_B" from="B-south" to="B" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="B_B-south" from="B" to="B-south" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C-north_C" from="C-north" to="C" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C_C-north" from="C" to="C-north" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C-south_C" from="C-south" to="C" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
    <edge id="C_C-south" from="C" to="C-south" priority="1" numLanes="1" speed="11.11" sidewalkWidth="2"/>
</edges>
